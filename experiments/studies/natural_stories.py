"""Does D_w predict each reader's times in Natural Stories (Futrell et al. 2021), and above surprisal?"""

import pandas as pd

import linking
from experiments.studies.estimates import Estimate
from experiments.studies.report import Report
from experiments.studies.setup import NAMES, VERDICT_MEASURES

# For each control beyond the baseline: what it is called, and the predictors tested above it.
TESTS = {
    None: ("the baseline", ["information", "paper", "surprisal", "gpt2"]),
    "surprisal": ("our surprisal", ["information", "paper"]),
    "gpt2": ("GPT-2's surprisal", ["information", "paper", "surprisal"]),
}
HELD_OUT = {"supported": "better", "null": "null", "wrong way": "worse"}


def tested(setup, predictor, control):
    """The test of `pltag regress` with its default model, and with one more control if given."""

    def fitted():
        fit = linking.regress(
            setup.data / "reading" / "naturalstories" / "spr_batch2_aligned.csv",
            text=setup.stories[["item", "zone", "sentence", "word"]],
            scores=setup.stories[["item", "zone", "word", *VERDICT_MEASURES, "gpt2"]],
            predictors=[predictor],
            baseline=["full", control] if control else ["full"],
        )
        rows = fit.table
        size = f"{len(rows):,} times of {rows.subject.nunique()} readers on {rows.token.nunique():,} words"
        return pd.DataFrame([fit.comparison.iloc[0]]).assign(size=size, warnings="\n".join(fit.warnings))

    return setup.kept((predictor, control), fitted).iloc[0]


def run(setup):
    report, rows, gains, warnings, sizes = Report("Natural Stories"), [], {}, [], set()
    for control, (above, predictors) in TESTS.items():
        effects = {}
        for predictor in predictors:
            test = tested(setup, predictor, control)
            sizes.add(test["size"])
            effect = Estimate(*(x * test.ms / test.effect for x in (test.effect, test.lower, test.upper)))
            gain = Estimate.normal(test.cv_gain, test.cv_se)
            effects[predictor] = effect
            gains.setdefault(NAMES[predictor], {})[f"above\n{above}"] = gain
            p = "< 1e-16" if test.p < 1e-16 else f"{test.p:.2g}"
            cells = effect.text(), effect.verdict(), p, gain.text(1), HELD_OUT[gain.verdict()]
            rows.append([NAMES[predictor], above, *cells])
            warnings += [
                f"- {NAMES[predictor]} above {above}: {warning}" for warning in test.warnings.splitlines()
            ]
        report.judge(f"Reading time rises with it in Natural Stories, above {above}", effects)
    if len(sizes) > 1:
        raise ValueError(f"the fits have different rows: {sizes}")
    report.table(
        f"{sizes.pop()}:",
        ["Predictor", "Above", "ms per unit", "Verdict", "p", "Held-out gain", "Held-out fit"],
        rows,
    )
    report.blocks += (
        ["Warnings from the fits:", "\n".join(warnings)] if warnings else ["No fit gave a warning."]
    )
    report.panels["Held-out gain, nats per 1,000 words"] = gains
    return report
