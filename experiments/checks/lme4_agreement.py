"""Fit simulated factorial experiments with `linking.regress`, and refit each with its own R script.

Needs R with lme4 and lmerTest. Slopes have no variance in some data sets, so many of the fits are singular.
"""

import argparse
import io
import logging
import subprocess
import tempfile

import numpy as np
import pandas as pd

import linking

MODELS = (
    ("log(rt) ~ a * b + (1 | subject) + (1 | item)", {}),
    ("log(rt) ~ a * b + (a | subject) + (a | item)", {"reml": True}),
    ("rt ~ a + x + (a + x || subject) + (1 | item)", {}),
    ("log(rt) ~ a * b + (a * b | subject) + (1 | item)", {}),
    ("I(rt > 450) ~ a + b + (a | subject) + (1 | item)", {"family": "binomial"}),
)
_REFIT = """
for (saved in commandArgs(TRUE)) {
  suppressMessages(suppressWarnings(capture.output(source(file.path(saved, "refit.R"), chdir = TRUE))))
  fit <- models[[1]]
  table <- coef(summary(fit))
  lines <- data.frame(saved, rownames(table), table[, 1:2, drop = FALSE], as.numeric(logLik(fit)),
                      inherits(fit, "merMod") && isSingular(fit), 1 %in% short,
                      if ("df" %in% colnames(table)) table[, "df"] else NA)
  write.table(lines, sep = ",", qmethod = "double", row.names = FALSE, col.names = FALSE)
}
"""


def factorial(seed):
    """A 2 × 2 design with a covariate far from 0 and a tenth of its rows lost."""
    random = np.random.default_rng(seed)
    subjects, items = random.integers(12, 40), random.integers(12, 28)
    subject, item = np.indices((subjects, items)).reshape(2, -1)
    a, b = (subject + item) % 2 - 0.5, (subject + item) // 2 % 2 - 0.5
    x = random.normal(50, 10, len(a))
    design = np.column_stack([np.ones(len(a)), a, b, a * b, (x - 50) / 10])
    times = design @ [6, 0.1, 0.05, 0, 0.05] + random.normal(0, 0.25, len(a))
    for group, count in ((subject, subjects), (item, items)):
        deviations = random.choice([0, 0.05, 0.15], 5)
        times += (design * random.normal(0, deviations, (count, 5))[group]).sum(axis=1)
    table = pd.DataFrame({"subject": subject, "item": item, "a": a, "b": b, "x": x, "rt": np.exp(times)})
    return table[random.random(len(table)) > 0.1]


def refit(results):
    """For each result, its full model as R fits it: a table with a row per coefficient."""
    with tempfile.TemporaryDirectory() as scratch:
        folders = [f"{scratch}/{number}" for number in range(len(results))]
        for result, folder in zip(results, folders, strict=True):
            result.save(folder)
        run = subprocess.run(["Rscript", "-e", _REFIT, *folders], stdout=subprocess.PIPE, check=True)
    names = ["folder", "term", "estimate", "se", "log_likelihood", "singular", "restarted", "df"]
    table = pd.read_csv(io.BytesIO(run.stdout), names=names, index_col="term")
    return [table[table.folder == folder] for folder in folders]


def summarise(formula, settings, data_sets):
    ours = [linking.regress(factorial(seed), formula=formula, **settings) for seed in range(data_sets)]
    pairs = list(zip(ours, refit(ours), strict=True))
    gaps = np.array([a.log_likelihood - b.log_likelihood.iloc[0] for a, b in pairs])
    return {
        "formula": " ".join([formula, *settings]),
        "lme4 restarted": sum(b.restarted.iloc[0] for _, b in pairs),
        "log-likelihood": abs(gaps).max(),
        "converged": sum(a.models[1].converged for a in ours),
        "singular, ours": sum(a.models[1].singular for a in ours),
        "singular, lme4": sum(b.singular.iloc[0] for _, b in pairs),
        "estimate, in SE": max(((a.coefficients.estimate - b.estimate) / b.se).abs().max() for a, b in pairs),
        "SE, relative": max((a.coefficients.se / b.se - 1).abs().max() for a, b in pairs),
        "df, relative": max((a.coefficients.df / b.df - 1).abs().max() for a, b in pairs),
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data-sets", type=int, default=6)
    count = parser.parse_args().data_sets
    logging.getLogger("pltag").setLevel(logging.ERROR)
    print(
        pd.DataFrame(summarise(*model, count) for model in MODELS).to_string(index=False, float_format="%.2g")
    )
