"""The merged table as CSV, and an R script that refits the models to it with lme4."""

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from linking.regression.findings import FORMAT_VERSION, Findings
from linking.regression.fitting.fit import Fit
from linking.regression.fitting.working import SUREST
from linking.regression.formulas.formula import read_formula
from linking.regression.formulas.syntax import Node
from linking.regression.formulas.values import as_factor
from pltag.plumbing.files import StrPath, atomic_write

_SCRIPT = r"""# Refits the models of `pltag regress` (format {version}) to merged.csv.
# Run it with: Rscript refit.R
library(lme4)
library(splines)
satterthwaite <- requireNamespace("lmerTest", quietly = TRUE)

if (!l10n_info()$`UTF-8`) invisible(Sys.setlocale("LC_CTYPE", "C.UTF-8"))
script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
folder <- if (length(script)) dirname(gsub("~+~", " ", script[1], fixed = TRUE)) else "."
d <- read.csv(file.path(folder, "merged.csv"), colClasses = "character", na.strings = character(),
              check.names = FALSE, encoding = "UTF-8")

# An apostrophe keeps a spreadsheet from running text that starts like a formula.
as_typed <- function(x) sub("^'('*[-=+@].)", "\\1", x)
names(d) <- as_typed(names(d))
{columns}

either <- `|`  # lme4 takes any bar for a random effect

# The first is the full model.
formulas <- c(
{formulas}
)
pltag_log_likelihood <- c({log_likelihoods})
pltag_theta <- list(
{thetas}
)
reml <- c({reml})

fit <- function(k, REML = reml[k], with_df = k == 1, ...) {{
  lmer <- if (with_df && satterthwaite) lmerTest::lmer else lme4::lmer  # the df take a while
  formula <- as.formula(formulas[k], env = environment())
  if (is.null(pltag_theta[[k]])) {ordinary} else {mixed}
}}
restart <- function(k, ...) fit(k, ..., {restart})
models <- lapply(seq_along(formulas), fit)
log_likelihoods <- function() sapply(models, function(model) as.numeric(logLik(model)))

# lme4's search can stop short of the maximum, above all in a singular fit.
short <- which(log_likelihoods() < pltag_log_likelihood - 0.005 & lengths(pltag_theta) > 0)
for (k in short) {{
  cat(sprintf("model %d: lme4 stopped at %.3f; refitting from pltag's variances\n", k, log_likelihoods()[k]))
  models[[k]] <- restart(k)
}}
print(summary(models[[1]]), correlation = FALSE)
{tests}
cat("\nLog-likelihoods\n")
cat(sprintf("model %d: R %.3f, pltag %.3f\n", seq_along(models), log_likelihoods(), pltag_log_likelihood),
    sep = "")
"""
_CALLS = {
    "gaussian": {
        "ordinary": "lm(formula, d)",
        "mixed": "lmer(formula, d, REML = REML, ...)",
        "restart": 'start = pltag_theta[[k]], control = lmerControl(optimizer = "bobyqa")',
    },
    "binomial": {
        "ordinary": "glm(formula, binomial, d)",
        "mixed": "glmer(formula, d, binomial, ...)",
        "restart": 'start = list(theta = pltag_theta[[k]]), control = glmerControl(optimizer = "bobyqa")',
    },
}
_BY_REML = {
    "gaussian": """
by_reml <- function(k) structure(restart(k, REML = TRUE, with_df = TRUE), discount = 1)
""",
    "binomial": f"""
# The linear model that approximates a logistic one at its fit. Its residual variance counts as at least 1.
by_reml <- function(k) {{
  mu <- pmin(pmax(fitted(models[[k]]), {SUREST}), 1 - {SUREST})
  d$pltag_weight <- mu * (1 - mu)
  d$pltag_working <- qlogis(mu) + (getME(models[[k]], "y") - mu) / d$pltag_weight
  formula <- as.formula(formulas[k], env = environment())
  formula[[2]] <- quote(pltag_working)
  model <- lmerTest::lmer(formula, d, weights = pltag_weight, control = lmerControl(optimizer = "bobyqa"))
  structure(model, discount = min(sigma(model)^2, 1))
}}
""",
}
_F_TEST = r"""
# Wald's F by REML, with Satterthwaite's df; with correlated slopes, read as Hotelling's T squared.
f_test <- function(null, k, hotelling, pltag_p) {
  if (!satterthwaite) return(cat("The F test needs the package lmerTest\n"))
  model <- by_reml(k)
  added <- !names(fixef(model)) %in% names(fixef(models[[null]]))
  test <- lmerTest::contest(model, diag(length(added))[added, , drop = FALSE])
  df <- if (hotelling) max(test$DenDF - sum(added) + 1, 1) else test$DenDF
  f <- test$`F value` * df / test$DenDF * attr(model, "discount")
  cat(sprintf("F(%d, %.1f) = %.3f, p = %.4g; pltag %.4g\n", sum(added), df, f,
              pf(f, sum(added), df, lower.tail = FALSE), pltag_p))
}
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
        if safe[name].dtype == bool:
            safe[name] = safe[name].astype(int)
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
    if column.dtype == bool and measured:
        return f'{cell} <- {cell} == "1"'
    if pd.api.types.is_numeric_dtype(column) and measured:
        return f"{cell} <- as.numeric({cell})"
    levels = f", levels = {_strings(as_factor(column).categories)}" if measured else ""
    return f"{cell} <- factor(as_typed({cell}){levels})"


def _for_lme4(fit: Fit) -> str:
    """Its formula, with no bar but those of the random effects."""

    def spelled(node: Node) -> Node:
        parts = tuple(map(spelled, node.parts))
        is_bar = (node.kind, node.text) == ("operator", "|")
        return Node("call", "either", parts) if is_bar else replace(node, parts=parts)

    text, formula = fit.formula, read_formula(fit.formula)
    nodes = [formula.response, *formula.variables(), *formula.offsets] if formula.random else []
    for node in sorted(nodes, key=lambda node: -len(str(node))):
        text = text.replace(str(node), str(spelled(node)))
    return text


def _tests(result: Findings) -> str:
    mixed = bool(result.models[1].theta)
    lines = (
        [_BY_REML[result.models[1].family], _F_TEST] if mixed and result.comparison.F.notna().any() else []
    )
    for c in result.comparison.itertuples():
        by_f = np.isfinite(c.F)
        kind = "" if mixed or by_f else ', test = "Chisq"'
        lines.append(f'\ncat({_string(f"{c.predictor} over {c.over}")}, "\\n")\n')
        lines.append(f"print(anova(models[[{c.null}]], models[[{c.model}]]{kind}))\n")
        if mixed and by_f:
            lines.append(
                f"f_test({c.null}, {c.model}, {str(c.predictor in result.correlated).upper()}, {c.p:.4g})\n"
            )
    return "".join(lines)


def r_script(result: Findings) -> str:
    """Users' names and levels appear only inside strings."""
    full, fits = read_formula(result.formula), result.models.values()
    return _SCRIPT.format(
        version=FORMAT_VERSION,
        columns="\n".join(_conversion(n, result.table[n], n in full.measured()) for n in full.names()),
        formulas=",\n".join("  " + _string(_for_lme4(fit)) for fit in fits),
        log_likelihoods=", ".join(f"{fit.log_likelihood:.4f}" for fit in fits),
        thetas=",\n".join(f"  c({', '.join(f'{x:.8g}' for x in fit.theta)})" for fit in fits),
        reml=", ".join(str(fit.reml).upper() for fit in fits),
        tests=_tests(result),
        **_CALLS[result.models[1].family],
    )
