"""Which measures predict reading times in Natural Stories, Provo and Brown, above a language model?"""

from experiments.studies.report import Report
from experiments.studies.setup import ADDED, NAMES, VERDICT_MEASURES

LM = "smollm2_bits"
TESTED = [
    *VERDICT_MEASURES, "dkk", "lexical_surprisal", "syntactic_surprisal", "discard", "memory", "verification",
    "entropy", "open_expectations", *ADDED,
]  # fmt: skip


def cell(gain, slope):
    """Bold if the held-out fit is clearly better, with the direction of the slope if that is clear."""
    sign = {"supported": "slower", "null": "no clear slope", "wrong way": "faster"}[slope.verdict()]
    text = f"{gain.text(1)}, {sign}"
    return f"**{text}**" if gain.verdict() == "supported" else text


def beyond_our_surprisal(corpora, report):
    """Is what the published formula adds to the language model only our surprisal in another form?"""
    rows = [
        [NAMES.get(name, f"`{name}`"), *(c.gain("paper", [LM, name]).text(1) for c in corpora.values())]
        for name in ("surprisal", "syntactic_surprisal")
    ]
    report.table(
        f"The held-out gain of {NAMES['paper']} above the baseline, SmolLM2 and one more of our measures:",
        ["Also above", *corpora],
        rows,
    )


def run(setup):
    report, corpora = Report("Reading times in three corpora"), setup.corpora
    sizes = [f"{name}, {corpus.used.sum():,} words" for name, corpus in corpora.items()]
    for above, names, caption in (
        ([], [LM, *VERDICT_MEASURES, "dkk"], "above the baseline"),
        ([LM], TESTED, "above the baseline and SmolLM2"),
    ):
        gains = {name: {label: c.gain(name, above) for label, c in corpora.items()} for name in names}
        slopes = {
            name: {label: c.slopes([name, *above])[name].total for label, c in corpora.items()}
            for name in names
        }
        rows = [
            [NAMES.get(name, f"`{name}`"), *map(cell, gains[name].values(), slopes[name].values())]
            for name in names
        ]
        report.table(
            f"The held-out gain {caption}, and what more of the measure goes with:", ["Measure", *sizes], rows
        )
        report.panels[f"Gain {caption}"] = {NAMES[name]: gains[name] for name in names if name in NAMES}
    beyond_our_surprisal(corpora, report)
    for label in corpora:
        claim = f"Mean reading time rises with it in {label}, above SmolLM2"
        report.judge(claim, {name: slopes[name][label] for name in VERDICT_MEASURES})
    return report
