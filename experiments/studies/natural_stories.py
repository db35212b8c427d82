"""Does D_w predict each reader's times in Natural Stories (Futrell et al. 2021), and above surprisal?"""

from experiments.studies.report import Estimate, Report
from experiments.studies.setup import NAMES

# For each control beyond the baseline: what it is called, and the predictors tested above it.
TESTS = {
    None: ("the baseline", ["information", "paper", "surprisal", "gpt2"]),
    "surprisal": ("our surprisal", ["information", "paper"]),
    "gpt2": ("GPT-2's surprisal", ["information", "paper", "surprisal"]),
}
HELD_OUT = {"supported": "better", "null": "null", "wrong way": "worse"}


def run(setup):
    report, rows, gains, warnings = Report("Natural Stories"), [], {}, []
    baseline = setup.regression("information").table
    for control, (above, predictors) in TESTS.items():
        effects = {}
        for predictor in predictors:
            fit = setup.regression(predictor, control)
            if not fit.table.index.equals(baseline.index):
                raise ValueError(f"{predictor} above {above} was fitted to other rows")
            test = fit.comparison.iloc[0]
            effect = Estimate(*(x * test.ms / test.effect for x in (test.effect, test.lower, test.upper)))
            gain = Estimate(test.cv_gain, *(test.cv_gain + z * test.cv_se for z in (-1.96, 1.96)))
            effects[predictor] = effect
            gains.setdefault(NAMES[predictor], {})[f"above\n{above}"] = gain
            p = "< 1e-16" if test.p < 1e-16 else f"{test.p:.2g}"
            cells = effect.text(), effect.verdict(), test.chi2, p, gain.text(1), HELD_OUT[gain.verdict()]
            rows.append([NAMES[predictor], above, *cells])
            warnings += [f"- {NAMES[predictor]} above {above}: {warning}" for warning in fit.warnings]
        report.judge(f"Reading time rises with it in Natural Stories, above {above}", effects)
    readers, words = baseline.subject.nunique(), baseline.token.nunique()
    report.table(
        f"{len(baseline):,} times of {readers} readers on {words:,} words:",
        [
            "Predictor",
            "Above",
            "ms per unit",
            "Verdict",
            "χ²(3)",
            "p",
            "Held-out gain",
            "Held-out fit",
        ],
        rows,
    )
    report.blocks += (
        ["Warnings from the fits:", "\n".join(warnings)] if warnings else ["No fit gave a warning."]
    )
    report.panels["Held-out gain, nats per 1,000 words"] = gains
    return report
