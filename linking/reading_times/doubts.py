"""Signs that a column is not what it was taken for. Each warning names the option that would mend it."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from linking.reading_times.columns import TEXT, candidates, group_numbers, labels, listed, usual
from linking.reading_times.spelling import as_read, bare, spelling

if TYPE_CHECKING:
    from linking.reading_times.times import Times

PLAUSIBLE = 50, 20_000  # ms, for the median time on a word or region
_SECONDS = 2  # a median below this cannot be in milliseconds, nor in their logarithms


def look_like_seconds(values: pd.Series) -> bool:
    """Whether these times are plausible only as seconds."""
    values = values.dropna()
    fractions = 2 * (values % 1 != 0).sum() > len(values)
    return fractions and values.min() >= 0 and PLAUSIBLE[0] / 1000 <= values.median() < _SECONDS


def check_times(times: Times, kept: np.ndarray) -> None:
    """Times that cannot be milliseconds, that never change within a trial, or that only rise."""
    name, rt = times.chosen["rt"][0], times.role("rt")[kept].dropna()
    if rt.empty or (rt < 0).mean() > 0.05:  # residuals
        return
    median = rt[rt > 0].median() if rt.any() else 0
    if not PLAUSIBLE[0] <= median <= PLAUSIBLE[1]:
        times.notes.warn(
            f"the median of {name} is {median:g} ms, which is implausible as a reading time; "
            "name the column of times with --rt, or their unit with --unit"
        )
    if not {"word", "position"} & set(times.chosen):
        return
    trials = rt.groupby(times.trials[rt.index])
    shape = trials.agg(["size", "min", "max"]).assign(
        rises=(trials.diff() > 0).groupby(trials.ngroup()).sum().array
    )
    shape = shape[shape["size"] > 2]
    if (shape["min"] == shape["max"]).mean() > 0.5:
        times.notes.warn(
            f"{name} is constant within most trials, so it is no word's own time; name that column with --rt"
        )
    clock = (shape.rises == shape["size"] - 1) & (
        shape["max"] > (2.5 * shape["min"]).clip(upper=PLAUSIBLE[1])
    )
    if shape["size"].sum() > 8 and clock.mean() > 0.9:
        times.notes.warn(
            f"{name} rises from word to word in nearly every trial, as a clock does; "
            "name a column of durations with --rt"
        )


def check_rivals(times: Times, guessed: list[str]) -> None:
    """Other columns that could have been taken for the words or the times."""
    if "word" in guessed:
        name = times.chosen["word"][0]
        words = times.table[name].cat.categories.astype(str)
        if len(words) > 1 and np.mean(words.str.fullmatch(r"\D{0,12}\d{1,3}")) > 0.8:
            times.notes.warn(
                f"{name} holds labels such as {words[0]!r}, and not words; name the words with --word, "
                "or give --word none and --text"
            )
        for rival in candidates("word", times.table):
            if rival == name or pd.api.types.is_numeric_dtype(times.table[rival]):
                continue
            pairs = pd.DataFrame(
                {"ours": times.table[name], "theirs": labels(times.files.cells[rival], ("",))}
            )
            for row, ours, theirs in pairs.dropna().drop_duplicates().itertuples():
                if spelling(bare(ours)) != spelling(bare(as_read(theirs))):
                    path, line = times.places[row]
                    times.notes.warn(
                        f"{name} and {rival} disagree, first in {path}, line {line} ({ours!r}, {theirs!r}); "
                        f"the words are taken from {name}, unless you give --word {rival}"
                    )
                    break
    for role in ("position", "rt"):
        if role in guessed and (
            rivals := [n for n in candidates(role, times.table) if [n] != times.chosen[role]]
        ):
            times.notes.say(f"Taking {times.chosen[role][0]} and not {listed(rivals)}; --{role} chooses")


def check_runs(times: Times, trials: np.ndarray) -> None:
    """Rows that are numbered in their order, though a text comes back after another."""
    starts = np.flatnonzero(np.diff(trials, prepend=-1))
    placed = starts[times.role("item").notna().to_numpy()[starts]] if "item" in times.chosen else starts
    if len(again := placed[pd.Series(trials[placed]).duplicated()]):
        path, line = times.places[again[0]]
        times.notes.warn(
            f"{path}, line {line} goes back to an earlier item, whose words are numbered on; if it is "
            "another reader or text, name the columns with --subject, --item or --position"
        )


def check_subjects(times: Times) -> None:
    """One subject's name in several files, where these look like different readers."""
    rows = pd.DataFrame({"subject": times.role("subject"), "file": times.places.get_level_values(0)})
    if not times.format.file_per_subject:  # sessions share a subject, but not their items
        if "item" not in times.chosen:
            return
        rows["item"] = times.role("item")
        if "position" in times.chosen:
            rows["position"] = times.table[times.chosen["position"][0]]
    rows = rows.dropna().drop_duplicates()
    shared = rows[rows.duplicated([name for name in rows if name != "file"], keep=False)]
    files = shared.astype(object).groupby("subject", sort=False).file.unique()
    if len(files):
        cases = "; ".join(
            f"subject {subject} is in {listed(names[:6])}" for subject, names in files[:5].items()
        )
        more = f"; and {len(files) - 5} more" if len(files) > 5 else ""
        times.notes.warn(f"{cases}{more}. If each file is a different reader, give --subject file")


def trial_numbers(times: Times) -> np.ndarray:
    """A number for each reading of a text, as far as the files' own columns tell."""
    names = [name for role in ("subject", *TEXT) for name in times.chosen.get(role, [])]
    if "item" not in times.chosen and (trial := usual("trial", times.table)):
        names.append(trial)
    keys = [pd.Series(times.places.codes[0]), *(times.table[name] for name in names)]
    groups = pd.Series(group_numbers(*keys))
    if "position" not in times.chosen:
        return groups.to_numpy()
    again = groups.groupby([groups, times.table[times.chosen["position"][0]]], observed=True, dropna=False)
    if not times.format.rewords:
        return group_numbers(groups, again.cumcount())
    # A program writes its rows in order, and the readings of one item may differ in length.
    position = pd.to_numeric(times.table[times.chosen["position"][0]].astype(object), errors="coerce")
    twice = (again.cumcount() > 0).groupby(groups).transform("any")
    return group_numbers(groups, (twice & (position.groupby(groups).diff() <= 0)).groupby(groups).cumsum())
