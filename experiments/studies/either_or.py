"""either ... or (Demberg & Keller 2008, section 3.2), in the design of Staub & Clifton (2006)."""

import pandas as pd

from experiments.studies.estimates import Estimate
from experiments.studies.report import HEADER, Report, both_linkings
from experiments.studies.setup import MEASURES, items

FRAMES = {
    ("NP", True): "{subject} {verb} either {first}",
    ("NP", False): "{subject} {verb} {first}",
    ("S", True): "either {subject} {verb} {first}",
    ("S", False): "{subject} {verb} {first}",
}


def regions(item, level, either):
    """An item's words in one condition: up to *or*, *or*, the noun phrase, the next word, and the rest."""
    start = FRAMES[level, either].format(**item)
    following, *rest = item["phrase_ending" if level == "NP" else "clause_ending"].split()
    return [(start[0].upper() + start[1:]).split(), ["or"], item["second"].split(), [following], rest]


def text(parts):
    return " ".join(word for part in parts for word in part)


def region_costs(setup, sentences):
    """Five items × measures frames, one for each region."""
    found = []
    for parts, words in zip(sentences, setup.score(map(text, sentences)), strict=True):
        numbers = [number for number, part in enumerate(parts) for _ in part]
        found.append(words[MEASURES].groupby(numbers).sum())
    return [pd.DataFrame(costs.loc[n] for costs in found).reset_index(drop=True) for n in range(5)]


def joins_noun_phrases(tree):
    """Whether the last *or* in a tree stands in a noun phrase."""
    place = [place for place in tree.treepositions("leaves") if tree[place] == "or"][-1]
    return tree[place[:-2]].label() in ("NP", "NML", "NX")


def misanalysis(setup, sentences, report):
    shares = {
        label: pd.Series(setup.share(text(parts[:3]), joins_noun_phrases) for parts in sentences["S", either])
        for label, either in (("without either", False), ("with either", True))
    }
    estimates = {label: Estimate.over_items(values) for label, values in shares.items()}
    change = Estimate.over_items(shares["without either"] - shares["with either"])
    report.table(
        "Clause coordination: the share of the analyses, after the noun phrase that follows *or*, "
        "in which *or* joins noun phrases:",
        ["Without *either*, %", "With *either*, %", "Fall", "Less misanalysis"],
        [[*(estimate.text(1) for estimate in (*estimates.values(), change)), change.verdict()]],
    )
    claim = "*either* lowers the probability of misanalysing clause coordination (no linking function)"
    report.judge(claim, dict.fromkeys(MEASURES, change))
    report.panels["Clauses misanalysed as noun phrases, %"] = {"share": estimates}


def run(setup):
    report, table = Report("either ... or"), items("either_or")
    sentences = {cell: [regions(item, *cell) for _, item in table.iterrows()] for cell in FRAMES}
    costs = {cell: region_costs(setup, parts) for cell, parts in sentences.items()}
    phrases, clauses = (
        [a - b for a, b in zip(costs[level, False], costs[level, True], strict=True)] for level in ("NP", "S")
    )
    effects = {
        "or\nNP": ("*or* is cheaper after *either*, between noun phrases", phrases[1]),
        "or\nS": ("*or* is cheaper after *either*, between clauses", clauses[1]),
        "conjunct\nNP": ("The second noun phrase is cheaper after *either*", phrases[2]),
        "conjunct\nS": ("The second clause is cheaper after *either*", sum(clauses[2:])),
        "next word\nS − NP": (
            "*either* saves more at the second clause's verb than at the word after a second noun phrase",
            clauses[3] - phrases[3],
        ),
    }
    rows = [[claim, *report.effects(effect, claim)] for claim, effect in effects.values()]
    report.table(
        f"The cost without *either* minus the cost with it, {len(table)} items:", ["Claim", *HEADER], rows
    )
    report.panels |= both_linkings("Saved by either", {label: pair[1] for label, pair in effects.items()})
    misanalysis(setup, sentences, report)
    return report
