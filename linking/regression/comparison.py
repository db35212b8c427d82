"""Predictors compared on identical rows: likelihood-ratio tests, AIC, held-out gain and collinearity.

The held-out gain is the ΔLogLik of Goodkind & Bicknell (2018), on each word's mean time.
"""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy import stats
from statsmodels.regression.linear_model import OLS

from linking.regression.design import INTERCEPT, evaluate, independent, model_matrix
from linking.regression.fit import Fit, wald
from linking.regression.formula import Formula
from linking.regression.plan import Plan
from linking.regression.syntax import quoted

FOLDS = 10
COLUMNS = [
    "predictor", "over", "effect", "lower", "upper", "ms", "chi2", "df", "p", "aic", "aic_change", "cv_gain",
    "cv_se", "model", "null",
]  # fmt: skip


class HeldOut:
    """Ordinary regressions on word means, each judged on whole sentences that it was not fitted to."""

    def __init__(
        self, full: Formula, rows: pd.DataFrame, token: np.ndarray, unit: np.ndarray, subject: np.ndarray
    ) -> None:
        """Rows that share a `unit` are held out together."""
        self.rows, self.token = rows, token
        y = pd.Series(evaluate(full.response, rows))
        # Readers differ in speed, and not all of them read every word.
        self.y = (y - y.groupby(subject).transform("mean") + y.mean()).groupby(token).mean().to_numpy()
        self.unit = pd.factorize(pd.Series(unit).groupby(token).first())[0]
        self.folds = self.unit % FOLDS

    def _log_likelihoods(self, formula: Formula) -> np.ndarray:
        x = pd.DataFrame(model_matrix(formula.fixed, self.rows)[1]).groupby(self.token).mean().to_numpy()
        found = np.full(len(x), np.nan)
        for fold in np.unique(self.folds):
            held = self.folds == fold
            if (~held).sum() > 2 * x.shape[1] and (kept := independent(x[~held])):
                fit = OLS(self.y[~held], x[~held][:, kept]).fit()
                deviation = np.sqrt(fit.ssr / fit.nobs)
                found[held] = stats.norm.logpdf(self.y[held], fit.predict(x[held][:, kept]), deviation)
        return found

    def gain(self, formula: Formula, null: Formula) -> tuple[float, float]:
        """Nats per 1,000 words, and its standard error over the held-out units."""
        gains = 1000 * (self._log_likelihoods(formula) - self._log_likelihoods(null))
        if len(totals := np.bincount(self.unit, gains - gains.mean())) < 2:
            return np.nan, np.nan
        return gains.mean(), np.sqrt((totals**2).sum() * len(totals) / (len(totals) - 1)) / len(gains)


def _effect(fit: Fit, null: Fit, columns: list[str]) -> list[float]:
    """The sum of a predictor's coefficients over the word and its spillover, with its interval."""
    added = [name for name in fit.coefficients.index if name not in null.coefficients.index]
    summable = len(added) == 1 or set(added) <= set(map(quoted, columns))
    if not (summable and 0 < len(added) == fit.parameters - null.parameters):
        return [np.nan] * 3
    estimate = fit.coefficients.estimate[added].sum()
    se = np.sqrt(fit.covariance.loc[added, added].to_numpy().sum())
    return (
        wald(np.array([estimate]), se, fit.degrees_of_freedom).loc[0, ["estimate", "lower", "upper"]].tolist()
    )


def _milliseconds(effect: float, formula: Formula, rows: pd.DataFrame, times: list[str]) -> float:
    """An effect on the time or its logarithm, as milliseconds at the typical time."""
    if str(formula.response) in map(quoted, times):
        return effect
    if str(formula.response) in (f"log({quoted(name)})" for name in times) and not abs(effect) > 100:
        return float(np.exp(evaluate(formula.response, rows).mean()) * np.expm1(effect))
    return np.nan


def compare(
    plan: Plan, fit: Callable[[Formula], Fit], rows: pd.DataFrame, held_out: HeldOut | None, times: list[str]
) -> pd.DataFrame:
    """Each predictor over the baseline and, if there are several, over the baseline and all the others."""
    names = list(plan.predictors)
    tests: list[tuple[str, list[str]]] = [(name, []) for name in names]
    tests += [(name, [other for other in names if other != name]) for name in names if names[1:]]
    table = []
    for name, others in tests:
        formula, null_formula = plan.model([name, *others]), plan.model(others, tested=name)
        null, model = fit(null_formula), fit(formula)
        effect = _effect(model, null, plan.predictors[name])
        df = model.parameters - null.parameters
        chi2 = max(0.0, 2 * (model.log_likelihood - null.log_likelihood))
        test = [chi2, df, stats.chi2.sf(chi2, df) if df > 0 else np.nan, model.aic, model.aic - null.aic]
        gain = held_out.gain(formula, null_formula) if held_out else (np.nan, np.nan)
        ms = _milliseconds(effect[0], formula, rows, times)
        over = " + ".join(["baseline", *others])
        table.append([name, over, *effect, ms, *test, *gain, model.formula, null.formula])
    return pd.DataFrame(table, columns=COLUMNS)


def collinearity(formula: Formula, fit: Fit, rows: pd.DataFrame) -> pd.DataFrame:
    """Each term's standard deviation and variance inflation, and the term most correlated with it."""
    names, x = model_matrix(formula.fixed, rows)
    usable = independent(np.column_stack([np.ones(len(x)), x]))[1:]
    kept = [at - 1 for at in usable if names[at - 1] in fit.coefficients.index and names[at - 1] != INTERCEPT]
    table = pd.DataFrame(index=[names[at] for at in kept], columns=["sd", "vif", "closest", "r"])
    if not kept:
        return table
    covariance = np.atleast_2d(np.cov(x[:, kept].T))
    sd = np.sqrt(np.diag(covariance))
    r = covariance / np.outer(sd, sd)
    closest = np.argmax(abs(r) - 2 * np.eye(len(r)), axis=1)
    table = table.assign(sd=sd, vif=np.diag(np.linalg.pinv(r)))
    return table.assign(closest=table.index[closest], r=r[range(len(r)), closest]) if kept[1:] else table
