"""How often the default analysis finds an effect that is not there, and how often one that is.

It fails if more than 7.5% of a design's null data sets reach p < .05, if fewer than 92% of their intervals
cover 0, or if the planted effect is found in under half.
"""

import argparse
import json
import logging
import sys
import tempfile
from pathlib import Path

import pandas as pd

import linking
from experiments.common import print_table
from experiments.simulate_reading_times import PLANTED, SPILLOVER, simulate, word_salad

BINOMIAL = "At every lag; binomial, time over 300 ms"
# How readers differ in their slopes for the null predictor; readers; sentences.
DESIGNS = {
    "At every lag, twice as much, r = 0.7": (8, 12, {"differences": [0.04] * 3, "correlation": 0.7}),
    "At no lag": (16, 20, {}),
    "At the word": (10, 12, {"differences": [0.02]}),
    "At every lag": (20, 40, {"differences": [0.02] * 3}),
    BINOMIAL: (16, 16, {"differences": [0.02] * 3}),
}
MOST_FALSE, LEAST_COVERED, LEAST_FOUND = 0.075, 0.92, 0.5


def outcome(design, predictor, number):
    """The test on one data set. No two designs share a seed."""
    readers, sentences, settings = DESIGNS[design]
    seed = 1_000_000 * list(DESIGNS).index(design) + number
    times = simulate(word_salad(sentences, 1, seed), readers, seed=seed + 500_000, **settings)
    if design == BINOMIAL:
        times["rt"] = (times.rt > 300).astype(int)
    result = linking.regress(times, predictors=predictor)
    test = result.comparison.iloc[0][["effect", "lower", "upper", "p", "p_chi2"]].astype(float).to_dict()
    return test | {"converged": not any("converge" in warning for warning in result.warnings)}


def outcomes(design, predictor, data_sets, folder):
    """A row for each data set. Each is kept in `folder` once it is known, and is not fitted again."""
    path = folder / f"{list(DESIGNS).index(design) + 1}-{predictor}.json"
    tests = json.loads(path.read_text("utf-8")) if path.exists() else []
    while len(tests) < data_sets:
        tests.append(outcome(design, predictor, len(tests)))
        path.with_suffix(".part").write_text(json.dumps(tests), "utf-8")
        path.with_suffix(".part").replace(path)
    return pd.DataFrame(tests[:data_sets])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data-sets", type=int, default=300, help="null data sets for each design")
    parser.add_argument("--planted", type=int, default=30, help="data sets with an effect for each design")
    parser.add_argument("--design", type=int, choices=range(1, len(DESIGNS) + 1), help="only this one")
    parser.add_argument("--keep", type=Path, help="a folder to resume from; empty it when the code changes")
    options = parser.parse_args()
    scratch = tempfile.TemporaryDirectory()
    folder = options.keep or Path(scratch.name)
    folder.mkdir(parents=True, exist_ok=True)
    logging.getLogger("pltag").setLevel(logging.ERROR)
    rows, passed = [], True
    for number, (design, (readers, sentences, _)) in enumerate(DESIGNS.items(), 1):
        if options.design not in (None, number):
            continue
        null, real = (
            outcomes(design, "unrelated", options.data_sets, folder),
            outcomes(design, "planted", options.planted, folder),
        )
        false, covered = (null.p < 0.05).mean(), ((null.lower < 0) & (null.upper > 0)).mean()
        found = (real.p < 0.05).mean()
        passed &= false <= MOST_FALSE and covered >= LEAST_COVERED and found >= LEAST_FOUND
        shares = (f"{share:.1%}" for share in (false, covered, (null.p_chi2 < 0.05).mean(), found))
        failed = (~null.converged).sum() + (~real.converged).sum()
        estimate = None if design == BINOMIAL else f"{real.effect.mean():.3f}"
        rows.append([design, f"{readers} × {sentences}", *shares, estimate, failed])
        print(*rows[-1], sep="\t", file=sys.stderr)
    header = ["Readers differ", "Readers × sentences", "p < .05", "Interval covers 0", "`p_chi2` < .05"]
    header += ["Planted: p < .05", f"Mean estimate of {PLANTED + SPILLOVER:g}", "Not converged"]
    print_table("False positives", header, rows)
    sys.exit(not passed)


if __name__ == "__main__":
    main()
