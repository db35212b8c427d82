"""Object against subject relatives (Demberg & Keller 2008, section 6), beside human times."""

import pandas as pd

from experiments.studies.estimates import Estimate
from experiments.studies.report import HEADER, Report, both_linkings
from experiments.studies.setup import MEASURES

# Each word's position in the object relative and in the subject relative.
WORDS = {
    "who": (3, 3), "determiner": (4, 5), "noun": (5, 6), "verb": (6, 4),
    "preposition": (7, 7), "word 8": (8, 8), "word 9": (9, 9),
}  # fmt: skip
REGIONS = {"determiner": ("D1", 1), "noun": ("N1", 2), "verb": ("V0", 0)}  # Staub's name, and SAP's number


def grodner_gibson(setup, report):
    words = setup.reading("grodner-gibson/items_first12_tokens.csv").query("word_position <= 9")
    sentences = words.groupby(["condition", "item"]).word.agg(" ".join)
    scores = pd.concat(setup.score(sentences), keys=sentences.index)[MEASURES].reorder_levels([0, 2, 1])
    scores = scores.sort_index()
    trials = setup.reading("grodner-gibson/gg05_exp1.csv")
    times = trials.groupby(["condition", "word_position", "item"]).RT.mean()
    rows, effects, human = [], {}, {}
    for word, (in_object, in_subject) in WORDS.items():
        effects[word] = scores.loc["objgap", in_object] - scores.loc["subjgap", in_subject]
        pair = times["objgap", in_object], times["subjgap", in_subject]
        human[word] = Estimate.over_items(pair[0] - pair[1])
        claim = "The object-relative verb is harder (Grodner & Gibson's items)" if word == "verb" else None
        means = " − ".join(f"{item_means.mean():.0f}" for item_means in pair)
        rows.append([word, f"{means} = {human[word].text(0)}", *report.effects(effects[word], claim)])
    caption = f"Grodner & Gibson's {len(effects['verb'])} items, object minus subject relative:"
    report.table(caption, ["Word", "Human, ms", *HEADER], rows)
    shown = list(WORDS)[1:5]
    report.panels["Grodner & Gibson: object − subject, ms"] = {"human": {w: human[w] for w in shown}}
    return {word: effects[word] for word in shown}


def region_effects(object_relative, subject_relative):
    """Object minus subject relative in each region, from the scored words of an item's two sentences."""
    ours, theirs = object_relative.word.tolist(), subject_relative.word.tolist()
    start = next(at for at, (a, b) in enumerate(zip(ours, theirs, strict=False)) if a != b)
    verb, determiner = ours.index(theirs[start], start), theirs.index(ours[start], start)
    spans = {
        "determiner": (start, determiner, 1),
        "noun": (start + 1, determiner + 1, verb - start - 1),
        "verb": (verb, start, 1),
    }
    return {
        region: object_relative[MEASURES].iloc[a : a + n].sum()
        - subject_relative[MEASURES].iloc[b : b + n].sum()
        for region, (a, b, n) in spans.items()
    }


def staub(setup, report):
    sentences = setup.reading("sap/items_RelativeClause.pivot.csv").set_index(["condition", "item"]).Sentence
    scores = dict(zip(sentences.index, setup.score(sentences), strict=True))
    found = [region_effects(scores["RC_Obj", i], scores["RC_Subj", i]) for i in sentences["RC_Obj"].index]
    eyes = setup.reading("staub-2010/human-staub_2010.tsv", sep="\t").set_index(["Condition", "Region"])
    eyes = eyes.loc["A"] - eyes.loc["E"]
    paced = setup.reading("sap/human_by_construction.csv").query("coef == 'RC'").set_index("ROI")
    rows = []
    for region, (name, number) in REGIONS.items():
        claim = "The object-relative verb is harder (SAP's items)" if region == "verb" else None
        human = [f"{eyes.loc[name, measure]:d}".replace("-", "−") for measure in ("FirstPass", "GoPast")]
        human.append(Estimate(*paced.loc[number, ["mean", "lower", "upper"]]).text(0))
        rows.append([region, *human, *report.effects(pd.DataFrame(item[region] for item in found), claim)])
    header = ["Region", "Staub, first pass, ms", "Staub, go-past, ms", "SAP, ms", *HEADER]
    report.table(f"By region, on SAP's {len(found)} items, object minus subject relative:", header, rows)
    report.panels["Staub: object − subject, ms"] = {
        label: {region: eyes.loc[name, measure] for region, (name, _) in REGIONS.items()}
        for label, measure in (("first pass", "FirstPass"), ("go-past", "GoPast"))
    }


def run(setup):
    report = Report("Object against subject relatives")
    effects = grodner_gibson(setup, report)
    staub(setup, report)
    report.panels |= both_linkings("Grodner & Gibson's items", effects)
    return report
