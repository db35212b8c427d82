"""Predictors compared on identical rows: effects, tests, AIC and collinearity."""

import logging
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from linking.regression.fitting.columns import independent, triangle
from linking.regression.fitting.fit import Fit, fit_model
from linking.regression.fitting.inference import freedom, joint_freedom
from linking.regression.fitting.working import working_fit
from linking.regression.formulas.design import INTERCEPT, model_matrix
from linking.regression.formulas.formula import Formula
from linking.regression.formulas.syntax import quoted
from linking.regression.formulas.values import evaluate
from linking.regression.held_out import HeldOut
from linking.regression.plan import Plan

COLUMNS = [
    "predictor", "over", "effect", "lower", "upper", "ms", "chi2", "df", "p", "aic", "aic_change", "cv_gain",
    "cv_se", "model", "null", "per", "F", "df_denominator", "p_chi2",
]  # fmt: skip
log = logging.getLogger("pltag")


class Models:
    """Each model is fitted once. Those in `shown` are numbered in the output, from 1."""

    def __init__(self, rows: pd.DataFrame, family: str) -> None:
        self.rows, self.family = rows, family
        self.shown: dict[int, Fit] = {}
        self.fits: dict[tuple[Formula, bool], Fit] = {}

    def fit(self, formula: Formula, *, reml: bool = False) -> Fit:
        key = formula, reml and bool(formula.random)
        if key not in self.fits:
            number = next(
                (n for n, fit in self.shown.items() if key[1] and fit.formula == str(formula)), None
            )
            what = f"model {number or len(self.shown) + 1}{' by REML' * key[1]}"
            log.info("Fitting %s to %s rows", what, f"{len(self.rows):,}")
            if key[1] and self.family == "binomial":
                self.fits[key] = working_fit(formula, self.rows, self.fit(formula))
            else:
                self.fits[key] = fit_model(formula, self.rows, self.family, reml=reml)
        return self.fits[key]

    def number(self, fit: Fit) -> int:
        """Its number; it is shown from now on."""
        number = next((n for n, other in self.shown.items() if other is fit), len(self.shown) + 1)
        self.shown[number] = fit
        return number


def _units(added: list[str], columns: list[str], formula: Formula, rows: pd.DataFrame) -> list[float] | None:
    """How much each added term rises for one unit of its column, if each is a straight line in one column."""
    variables = {str(node): node for node in formula.variables() if node.function not in ("poly", "ns")}
    found = []
    for name in added:
        read = set(variables[name].names()) if name in variables else set()
        if len(read) != 1 or not read <= set(columns) or not pd.api.types.is_numeric_dtype(rows[min(read)]):
            return None
        x, y = rows[min(read)].to_numpy(float), evaluate(variables[name], rows)
        x, y = x - x.mean(), y - y.mean()
        found.append(x @ y / (x @ x))
        if np.abs(y - found[-1] * x).max() > 1e-8 * np.abs(y).max():
            return None
    return found


def _effect(fit: Fit, tested: Fit, weights: pd.Series) -> dict[str, float]:
    """A weighted sum of coefficients. The error is that of `tested`, the same model perhaps by REML."""
    contrast = weights.reindex(fit.coefficients.index, fill_value=0).to_numpy(float)
    covariance, estimate = tested.covariance.to_numpy(), contrast @ fit.coefficients.estimate.to_numpy()
    df = freedom(contrast[None], covariance, tested.wobble)[0]
    reach = stats.t.ppf(0.975, df) * np.sqrt(contrast @ covariance @ contrast)
    return {"effect": estimate, "lower": estimate - reach, "upper": estimate + reach}


def _f_test(fit: Fit, added: list[str], *, hotelling: bool) -> dict[str, float]:
    """Wald's F. Where the slopes' correlations are estimated too, it is distributed as Hotelling's T²."""
    contrasts = np.eye(len(fit.coefficients))[fit.coefficients.index.get_indexer(added)]
    estimates, count = fit.coefficients.estimate[added].to_numpy(), len(added)
    f = estimates @ np.linalg.solve(fit.covariance.loc[added, added], estimates) / count
    df = joint_freedom(contrasts, fit.covariance.to_numpy(), fit.wobble)
    if hotelling:
        fewer = max(df - count + 1, 1)
        f, df = f * fewer / df, fewer
    return {"F": f, "df_denominator": df, "p": stats.f.sf(f, count, df)}


def _milliseconds(effect: float, formula: Formula, rows: pd.DataFrame, times: list[str]) -> float:
    """An effect on the time or its logarithm, as milliseconds at the typical time."""
    if str(formula.response) in map(quoted, times):
        return effect
    if str(formula.response) in (f"log({quoted(name)})" for name in times) and not abs(effect) > 100:
        return float(np.exp(evaluate(formula.response, rows).mean()) * np.expm1(effect))
    return np.nan


def _test(plan: Plan, models: Models, name: str, others: list[str], reml: bool) -> dict[str, Any]:
    formula = plan.model([name, *others])
    row: dict[str, Any] = {"null": models.number(null := models.fit(plan.model(others, tested=name)))}
    row["model"] = models.number(fit := models.fit(formula))
    df = fit.parameters - null.parameters
    chi2 = max(0.0, 2 * (fit.log_likelihood - null.log_likelihood))
    p = stats.chi2.sf(chi2, df) if df > 0 else np.nan
    row |= {"chi2": chi2, "df": df, "p": p, "p_chi2": p, "aic": fit.aic, "aic_change": fit.aic - null.aic}
    added = [term for term in fit.coefficients.index if term not in null.coefficients.index]
    if not 0 < len(added) == df:  # the terms are coded anew without the predictor, so none is its own
        return row
    small_sample = bool(fit.wobble) and (plan.default or reml)
    if fit.family == "binomial":  # Wald's test cannot see an effect that separates the 0s from the 1s
        small_sample = plan.default and bool(formula.random) and not set(added) & set(fit.separating)
    tested = models.fit(formula, reml=small_sample or reml)
    # Maximum likelihood underestimates variances, so with few readers or words its tests are too lenient.
    if small_sample and tested.wobble:
        row |= _f_test(tested, added, hotelling=plan.correlates(name))
    if (units := _units(added, plan.predictors[name], formula, models.rows)) or df == 1:
        row |= _effect(tested if reml else fit, tested, pd.Series(units or 1, added))
        row["per"] = name if units else added[0]
    return row


def compare(
    plan: Plan, models: Models, held_out: HeldOut | None, times: list[str], reml: bool
) -> pd.DataFrame:
    """Each predictor over the baseline and, if there are several, over the baseline and all the others."""
    names = list(plan.predictors)
    tests: list[tuple[str, list[str]]] = [(name, []) for name in names]
    tests += [(name, [other for other in names if other != name]) for name in names if names[1:]]
    table = []
    for name, others in tests:
        row: dict[str, Any] = {"predictor": name, "over": " + ".join(["baseline", *plan.above, *others])}
        row |= _test(plan, models, name, others, reml)
        formula = plan.model([name, *others])
        if "effect" in row and models.family == "gaussian":
            row["ms"] = _milliseconds(row["effect"], formula, models.rows, times)
        if held_out:
            row["cv_gain"], row["cv_se"] = held_out.gain(formula, plan.model(others, tested=name))
        table.append(row)
    return pd.DataFrame(table, columns=COLUMNS)


def collinearity(formula: Formula, fit: Fit, rows: pd.DataFrame) -> pd.DataFrame:
    """Each term's standard deviation and variance inflation, and the term most correlated with it."""
    names, x = model_matrix(formula.fixed, rows)
    columns = triangle(np.ones(len(x)), x)
    usable = independent(columns)[1:]
    kept = [at - 1 for at in usable if names[at - 1] in fit.coefficients.index and names[at - 1] != INTERCEPT]
    table = pd.DataFrame(index=[names[at] for at in kept], columns=["sd", "vif", "closest", "r"])
    if not kept:
        return table
    centred = columns[1:, 1:][:, kept]
    covariance = centred.T @ centred / (len(x) - 1)
    sd = np.sqrt(np.diag(covariance))
    r = covariance / np.outer(sd, sd)
    closest = np.argmax(abs(r) - 2 * np.eye(len(r)), axis=1)
    table = table.assign(sd=sd, vif=np.diag(np.linalg.pinv(r)))
    return table.assign(closest=table.index[closest], r=r[range(len(r)), closest]) if kept[1:] else table
