"""The subject c-commands the reflexive as it is read (Sturt & Lombardo 2005, in section 7 of the paper)."""

from functools import partial

import numpy as np

from experiments.studies.estimates import Estimate
from experiments.studies.report import Report
from experiments.studies.setup import MEASURES, items

EXAMPLE = "The pilot embarrassed John and put himself"
# Each frame stops at the reflexive. In the control, the first subject must not c-command it.
FRAMES = {
    "verb phrases": ("{subject} {verb} {name} and {second_verb} {reflexive}", True),
    "with an adverb": ("{subject} {verb} {name} and {adverb} {second_verb} {reflexive}", True),
    "clauses (control)": ("{subject} {verb} {name} and {pronoun} {second_verb} {other_reflexive}", False),
}
HALF = 50


def subject_c_commands(tree, length):
    """Whether the first `length` words are the noun phrase of a clause that holds the last word."""
    leaves = tree.treepositions("leaves")
    for depth in range(1, len(leaves[0])):
        place = leaves[0][:depth]
        if tree[place].label() == "NP" and len(tree[place].leaves()) == length:
            return tree[place[:-1]].label() == "S" and leaves[-1][: depth - 1] == place[:-1]
    return False


def run(setup):
    report, table = Report("Connectedness"), items("reflexives")
    rows, estimates = [], {}
    for label, (frame, expected) in FRAMES.items():
        shares = np.array(
            [
                setup.share(
                    frame.format(**item), partial(subject_c_commands, length=len(item.subject.split()))
                )
                for _, item in table.iterrows()
            ]
        )
        estimates[label] = Estimate.over_items(shares)
        margin = Estimate.over_items((shares - HALF) * (1 if expected else -1))
        example = frame.format(**table.iloc[0])
        above = f"{(shares > HALF).sum()}/{len(shares)}"
        expectation = "above half" if expected else "below half"
        rows.append([f"{label}: *{example}*", estimates[label].text(1), above, expectation, margin.verdict()])
        if label == "verb phrases":
            claim = "The subject c-commands the reflexive as it is read (no linking function)"
            report.judge(claim, dict.fromkeys(MEASURES, margin))
    header = ["Coordination", "Share, %", "Items above half", "Expected", "Verdict"]
    report.table(
        "The share of the analyses in which the first subject c-commands the reflexive:", header, rows
    )
    *_, step = setup.model.parser().steps(EXAMPLE)
    report.blocks += [
        f"The best prefix tree for *{EXAMPLE}*, with probability {step.best.probability:.2f}:",
        f"```text\n{step.best.tree.to_nltk().pformat(margin=100)}\n```",
    ]
    report.panels["The subject c-commands the reflexive, %"] = {"share": estimates}
    return report
