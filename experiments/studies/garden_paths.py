"""The garden paths of the SAP benchmark (Huang et al.), in bits and against human milliseconds."""

import pandas as pd

import linking
from experiments.studies.estimates import Estimate
from experiments.studies.report import HEADER, Report, both_linkings
from experiments.studies.setup import MEASURES, NAMES, VERDICT_MEASURES, items

CONSTRUCTIONS = {"MVRR": "MV/RR", "NPS": "NP/S", "NPZ": "NP/Z"}
PARTS = {"lexical_surprisal": "Lexical cost", "structural": "Structural cost", "discard": "`discard`"}
LAGS = 3  # a word's cost reaches the times of itself and of the next two
REGIONS = range(3)  # the critical word and the two after it


def differences(setup):
    """Ambiguous minus unambiguous, by offset from the critical word, construction and item."""
    table = setup.reading("sap/items_ClassicGP.pivot.csv")
    critical = table.disambPosition_0idx + 1
    # No word's cost depends on a later one, so the sentences can stop after the last region.
    starts = [" ".join(s.split()[: at + REGIONS[-1]]) for s, at in zip(table.Sentence, critical, strict=True)]
    scored = [words[[*MEASURES, *PARTS]] for words in setup.score(starts)]
    if setup.lm:
        bits = setup.kept((starts, setup.lm), lambda: linking.score(starts, setup.model, lm=setup.lm))
        by_sentence = (rows.to_numpy() for _, rows in bits.groupby("sentence_id").lm_surprisal)
        scored = [words.assign(lm=own) for words, own in zip(scored, by_sentence, strict=True)]
    around = [
        words.loc[at + 1 - LAGS :].rename(lambda position, at=at: position - at)
        for words, at in zip(scored, critical, strict=True)
    ]
    keys = zip(table.ambiguity, table.condition.str.split("_").str[0], table.item, strict=True)
    scores = pd.concat(around, keys=list(keys)).reorder_levels([0, 3, 1, 2]).sort_index()
    return scores.loc["ambiguous"] - scores.loc["unambiguous"]


def predicted(effects, per_unit):
    """Items × regions, in milliseconds, from one measure's effects by offset and item."""
    return pd.DataFrame(
        {region: sum(ms * effects[region - lag] for lag, ms in enumerate(per_unit)) for region in REGIONS}
    )


def own_items(setup):
    """Ambiguous minus unambiguous at the critical word, on the items that we develop with."""
    table = items("garden_paths")
    cue = table.cue.where(table.cue == ",", " " + table.cue)
    ambiguous, plain = (
        pd.DataFrame(
            words[MEASURES].iloc[-1]
            for words in setup.score(start + " " + table.middle + " " + table.critical)
        )
        for start in (table.start, table.start + cue)
    )
    return ambiguous.reset_index(drop=True) - plain.reset_index(drop=True)


def in_bits(setup, effects, report):
    critical = {name: effects.loc[0, code] for code, name in CONSTRUCTIONS.items()}
    rows = []
    for name, effect in (critical | {"Our own, of all three": own_items(setup)}).items():
        change = Estimate.over_items(effect.information - effect.surprisal)
        trade = {"supported": "enlarged", "null": "no clear change", "wrong way": "shrunk"}[change.verdict()]
        claim = f"The {name} garden path is harder at the critical word" if name in critical else None
        rows.append([name, *report.effects(effect, claim), f"{change.text()}<br>{trade}"])
    header = ["Construction", *HEADER, "`information` minus surprisal"]
    report.table("Ambiguous minus unambiguous, at the critical word:", header, rows)
    report.panels |= both_linkings("At the critical word", critical)


def correlations(values, human):
    """Over all items, and within the constructions, so that their order plays no part."""
    pairs = pd.DataFrame({"ours": values, "human": human})
    within = pairs - pairs.groupby(level=0).transform("mean")
    return [Estimate.correlation(both.ours, both.human).text() for both in (pairs, within)]


def order(sizes):
    return " > ".join(CONSTRUCTIONS[code] for code in sorted(CONSTRUCTIONS, key=lambda code: -sizes[code]))


def in_milliseconds(setup, effects, human, report):
    def totals(slopes):
        each = (predicted(effects[name], found.by_lag).sum(axis=1) for name, found in slopes.items())
        return sum(each)

    parts = {label: corpus.slopes(list(PARTS)) for label, corpus in setup.corpora.items()}
    report.table(
        "Milliseconds for each bit, summed over the word and its spillover:",
        ["Part", *parts],
        [[label, *(slopes[name].total.text() for slopes in parts.values())] for name, label in PARTS.items()],
    )
    by_corpus = {f"Three slopes, from {label}": totals(slopes) for label, slopes in parts.items()}
    found = {"Human": human, "Three slopes": sum(by_corpus.values()) / len(parts), **by_corpus}
    for name in VERDICT_MEASURES:
        each = [totals(corpus.slopes([name])) for corpus in setup.corpora.values()]
        found[f"One slope: {NAMES[name]}"] = sum(each) / len(each)
    sizes = {
        label: {name: Estimate.over_items(ms[code]) for code, name in CONSTRUCTIONS.items()}
        for label, ms in found.items()
    }
    rows = [
        [label, *(size.text(1) for size in sizes[label].values()), order(ms.groupby(level=0).mean())]
        + (correlations(ms, human) if ms is not human else [None, None])
        for label, ms in found.items()
    ]
    gpt2 = setup.reading("sap/model_predicted_by_construction.csv").query("source == 'gpt2'")
    gpt2 = gpt2.groupby(gpt2.coef.str.removeprefix("GPE_"))["mean"].sum()
    rows.append(["GPT-2, published", *gpt2[list(CONSTRUCTIONS)], order(gpt2), None, None])
    header = ["Prediction", *CONSTRUCTIONS.values(), "Order", "r by item", "r within constructions"]
    report.table("The effects in milliseconds, summed over the three words:", header, rows)
    report.panels["Summed over three words, ms"] = {
        label: sizes[label] for label in ("Human", "Three slopes")
    }


def run(setup):
    report, effects = Report("Garden paths"), differences(setup)
    by_item = setup.reading("sap/human_by_item.csv").query("subset == 'ClassicGP'")
    human = by_item.groupby([by_item.coef.str.removeprefix("GPE_"), "item"])["mean"].sum()
    human = human.rename_axis([None, None])
    in_bits(setup, effects, report)
    names = NAMES | PARTS | {"lm": f"`--lm {setup.lm}`"}
    report.table(
        f"The correlation of the effect at the critical word with the human one, over {len(human)} items:",
        ["Measure", "r by item", "r within constructions"],
        [[names[name], *correlations(values, human)] for name, values in effects.loc[0].items()],
    )
    in_milliseconds(setup, effects, human, report)
    return report
