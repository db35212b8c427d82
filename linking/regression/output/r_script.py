"""The merged table as CSV, and an R script that refits the models to it with lme4."""

import re
from collections.abc import Iterable

import pandas as pd

from linking.regression.design import as_factor
from linking.regression.formula import read_formula
from linking.regression.result import FORMAT_VERSION, Regression
from pltag.plumbing.files import StrPath, atomic_write

_SCRIPT = r"""# Refits the models of `pltag regress` (format {version}) to merged.csv.
# Run it with: Rscript refit.R
library(lme4)

if (!l10n_info()$`UTF-8`) invisible(Sys.setlocale("LC_CTYPE", "C.UTF-8"))
script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
folder <- if (length(script)) dirname(gsub("~+~", " ", script[1], fixed = TRUE)) else "."
d <- read.csv(file.path(folder, "merged.csv"), colClasses = "character", na.strings = character(),
              check.names = FALSE, encoding = "UTF-8")

# An apostrophe keeps a spreadsheet from running text that starts like a formula.
as_typed <- function(x) sub("^'('*[-=+@].)", "\\1", x)
names(d) <- as_typed(names(d))
{columns}

# The first is the full model.
formulas <- c(
{formulas}
)
pltag_log_likelihood <- c({log_likelihoods})
pltag_theta <- list(
{thetas}
)

models <- lapply(formulas, function(text) {{
  formula <- as.formula(text)
  if (is.null(findbars(formula))) lm(formula, d) else lmer(formula, d, REML = FALSE)
}})
log_likelihoods <- function() sapply(models, function(model) as.numeric(logLik(model)))

# lme4's search can stop short of the maximum, above all in a singular fit.
short <- which(log_likelihoods() < pltag_log_likelihood - 0.005 & lengths(pltag_theta) > 0)
for (k in short) {{
  cat(sprintf("model %d: lme4 stopped at %.3f; refitting from pltag's variances\n", k, log_likelihoods()[k]))
  models[[k]] <- lmer(as.formula(formulas[k]), d, REML = FALSE, start = pltag_theta[[k]],
                      control = lmerControl(optimizer = "bobyqa"))
}}
print(summary(models[[1]]), correlation = FALSE)
{tests}
cat("\nLog-likelihoods\n")
cat(sprintf("model %d: R %.3f, pltag %.3f\n", seq_along(models), log_likelihoods(), pltag_log_likelihood),
    sep = "")
"""


def _inert(text: str) -> str:
    return "'" + text if re.match(r"'*[-=+@].", text, re.DOTALL) else text


def write_csv(table: pd.DataFrame, path: StrPath) -> None:
    """Numbers in full, NA for what is missing, and no cell that a spreadsheet would run."""
    texts = [name for name in table if not pd.api.types.is_numeric_dtype(table[name])]
    safe = table.assign(
        **{name: table[name].astype("category").cat.rename_categories(_inert) for name in texts}
    )
    for name in safe.columns.difference(texts):
        if safe[name].dtype == float and (safe[name].dropna().abs() < 2**53).all():
            safe[name] = safe[name].astype("Int64") if (safe[name].dropna() % 1 == 0).all() else safe[name]
    with atomic_write(path) as file:
        safe.rename(columns=_inert).to_csv(file, index=False, na_rep="NA", lineterminator="\n")


def _string(text: str) -> str:
    """An R string in plain ASCII."""
    return '"' + re.sub(r'[^ -~]|["\\]', lambda found: f"\\U{{{ord(found[0]):x}}}", text) + '"'


def _strings(texts: Iterable[str]) -> str:
    return f"c({', '.join(map(_string, texts))})"


def _conversion(name: str, column: pd.Series, measured: bool) -> str:
    cell = f"d[[{_string(name)}]]"
    if pd.api.types.is_numeric_dtype(column) and measured:
        return f"{cell} <- as.numeric({cell})"
    levels = f", levels = {_strings(as_factor(column).categories)}" if measured else ""
    return f"{cell} <- factor(as_typed({cell}){levels})"


def r_script(result: Regression) -> str:
    """Users' names and levels appear only inside strings."""
    full = read_formula(result.formula)
    tests = [
        f'\ncat({_string(f"{c.predictor} over {c.over}")}, "\\n")\n'
        f"print(anova(models[[{c.null}]], models[[{c.model}]]))\n"
        for c in result.comparison.itertuples()
    ]
    return _SCRIPT.format(
        version=FORMAT_VERSION,
        columns="\n".join(_conversion(n, result.table[n], n in full.measured()) for n in full.names()),
        formulas=",\n".join("  " + _string(fit.formula) for fit in result.models.values()),
        log_likelihoods=", ".join(f"{fit.log_likelihood:.4f}" for fit in result.models.values()),
        thetas=",\n".join(
            f"  c({', '.join(f'{x:.8g}' for x in fit.theta)})" for fit in result.models.values()
        ),
        tests="".join(tests),
    )
