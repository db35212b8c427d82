"""A second conjunct is read faster if it is built like the first (Frazier et al. 2000, in section 3.2)."""

import pandas as pd

from experiments.studies.report import HEADER, Report, both_linkings
from experiments.studies.setup import MEASURES, items

SHAPES = {"plain": "a {noun}", "adjective": "a {adjective} {noun}", "phrase": "a {noun} {phrase}"}
COORDINATION, CONTROL = "{subject} {verb} {first} and", "{first} {verb}"


def noun_phrase(item, number, shape):
    return SHAPES[shape].format(
        **{part: item[f"{part}_{number}"] for part in ("noun", "adjective", "phrase")}
    )


def second_costs(setup, table, frame, first, second):
    """Items × measures: the cost of the second noun phrase."""
    starts = [frame.format(**item, first=noun_phrase(item, 1, first)) for _, item in table.iterrows()]
    ends = [noun_phrase(item, 2, second) for _, item in table.iterrows()]
    scored = setup.score(
        f"{start[0].upper()}{start[1:]} {end}" for start, end in zip(starts, ends, strict=True)
    )
    return pd.DataFrame(
        words[MEASURES].tail(len(end.split())).sum() for words, end in zip(scored, ends, strict=True)
    )


def saved(setup, table, frame, shape, other):
    """What a second noun phrase of one shape saves after a first of the same shape, and not of the other."""
    return second_costs(setup, table, frame, other, shape) - second_costs(setup, table, frame, shape, shape)


def run(setup):
    report, table = Report("Parallelism"), items("parallelism")
    adjective, control = (
        saved(setup, table, frame, "adjective", "plain") for frame in (COORDINATION, CONTROL)
    )
    shapes = "adjective", "phrase"
    crossed = (
        saved(setup, table, COORDINATION, *shapes) + saved(setup, table, COORDINATION, *shapes[::-1])
    ) / 2
    effects = {
        "adjective": ("A conjunct with an adjective is cheaper after another one", adjective),
        "crossed": ("A conjunct is cheaper after one with the same kind of modifier", crossed),
        "above\ncontrol": (
            "The adjective's saving is larger for a conjunct than for an object",
            adjective - control,
        ),
    }
    rows = [[claim, *report.effects(effect, claim)] for claim, effect in effects.values()]
    caption = f"The cost after an unlike noun phrase minus that after a like one, {len(table)} items:"
    report.table(caption, ["Claim", *HEADER], rows)
    report.panels |= both_linkings(
        "Saved by parallelism", {label: pair[1] for label, pair in effects.items()}
    )
    return report
