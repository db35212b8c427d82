"""The garden paths of the SAP benchmark (Huang et al.), in bits and against human milliseconds."""

import numpy as np
import pandas as pd
from scipy import stats

from experiments.studies.report import HEADER, Estimate, Report, both_linkings
from experiments.studies.setup import MEASURES, NAMES, VERDICT_MEASURES

CONSTRUCTIONS = {"MVRR": "MV/RR", "NPS": "NP/S", "NPZ": "NP/Z"}
SPILLOVER = ("", "_prev1", "_prev2")
REGIONS = range(3)  # the critical word and the two after it


def differences(setup):
    """Ambiguous minus unambiguous, by construction, offset from the critical word, and item."""
    table = setup.reading("sap/items_ClassicGP.pivot.csv")
    critical = table.disambPosition_0idx + 1
    # No word's cost depends on a later one, so the sentences can stop after the last region.
    starts = [" ".join(s.split()[: at + REGIONS[-1]]) for s, at in zip(table.Sentence, critical, strict=True)]
    around = [
        words.loc[at + 1 - len(SPILLOVER) :, MEASURES].rename(lambda position, at=at: position - at)
        for words, at in zip(setup.score(starts), critical, strict=True)
    ]
    keys = zip(table.ambiguity, table.condition.str.split("_").str[0], table.item, strict=True)
    scores = pd.concat(around, keys=list(keys)).reorder_levels([0, 1, 3, 2]).sort_index()
    return scores.loc["ambiguous"] - scores.loc["unambiguous"]


def slopes(setup, measure):
    """Milliseconds for each unit on a word and on the two before it, at Natural Stories' typical time."""
    fit = setup.regression(measure)
    return fit.coefficients.estimate[[measure + lag for lag in SPILLOVER]] * stats.gmean(fit.table.rt)


def predicted(effects, per_unit):
    """Items × regions, in milliseconds, from one measure's effects by offset and item."""
    return pd.DataFrame(
        {region: sum(ms * effects[region - lag] for lag, ms in enumerate(per_unit)) for region in REGIONS}
    )


def in_bits(effects, report):
    critical = {name: effects.loc[code, 0] for code, name in CONSTRUCTIONS.items()}
    rows = []
    for name, effect in critical.items():
        change = Estimate.over_items(effect.information - effect.surprisal)
        trade = {"supported": "enlarged", "null": "no clear change", "wrong way": "shrunk"}[change.verdict()]
        cells = report.effects(effect, f"The {name} garden path is harder at the critical word")
        rows.append([name, *cells, f"{change.text()}<br>{trade}"])
    header = ["Construction", *HEADER, "`information` minus surprisal"]
    report.table("Ambiguous minus unambiguous, at the critical word:", header, rows)
    report.panels |= both_linkings("At the critical word", critical)


def in_milliseconds(setup, effects, report):
    per_unit = {measure: slopes(setup, measure) for measure in VERDICT_MEASURES}
    report.table(
        "Milliseconds for each bit (for `paper`, each unit), from Natural Stories:",
        ["Measure", "On the word", "One word later", "Two words later"],
        [[NAMES[m], *(f"{ms:.2f}".replace("-", "−") for ms in found)] for m, found in per_unit.items()],
    )
    human = setup.reading("sap/human_by_construction.csv").set_index(["coef", "ROI"])
    by_item = setup.reading("sap/human_by_item.csv").groupby(["coef", "item"])["mean"].sum()
    gpt2 = setup.reading("sap/model_predicted_by_construction.csv").query("source == 'gpt2'")
    gpt2 = gpt2.set_index(["coef", "ROI"])
    rows, fits, totals = [], [], {}
    for code, name in CONSTRUCTIONS.items():
        ours = {m: predicted(effects.loc[code][m], per_unit[m]) for m in VERDICT_MEASURES}
        for region in REGIONS:
            given = (
                Estimate(*t.loc[(f"GPE_{code}", region), ["mean", "lower", "upper"]]) for t in (human, gpt2)
            )
            people, published = given
            cells = (Estimate.over_items(ms[region]).text(1) for ms in ours.values())
            rows.append([f"{name}, word {region}", people.text(0), *cells, published.text(1)])
        people = by_item[f"GPE_{code}"]
        totals.setdefault("Human", {})[name] = Estimate.over_items(people)
        fits.append([name])
        for measure, ms in ours.items():
            total = ms.sum(axis=1)
            totals.setdefault(NAMES[measure], {})[name] = Estimate.over_items(total)
            r = stats.pearsonr(total, people[total.index])
            r = Estimate(r.statistic, *r.confidence_interval())
            percent = f"{100 * np.mean(total) / people.mean():z.1f}".replace("-", "−")
            fits[-1].append(f"{percent}% of the human effect<br>r = {r.text()}, {r.verdict()}")
    names = [NAMES[measure] for measure in VERDICT_MEASURES]
    report.table("The effects in milliseconds:", ["Region", "Human", *names, "GPT-2, published"], rows)
    caption = (
        "Summed over the three words: the size of the effect, and its correlation with the human one by item:"
    )
    report.table(caption, ["Construction", *names], fits)
    report.panels["Summed over three words, ms"] = totals


def run(setup):
    report, effects = Report("Garden paths"), differences(setup)
    in_bits(effects, report)
    in_milliseconds(setup, effects, report)
    return report
