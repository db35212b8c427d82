"""One model fitted by maximum likelihood: mixed if its formula has random effects, ordinary if not."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy import stats
from statsmodels.regression.linear_model import OLS

from linking.regression.design import evaluate, independent, model_matrix
from linking.regression.formula import Formula, RandomTerm
from linking.regression.mixed import Block, Estimates, fit_mixed
from pltag.errors import PltagError

MAX_BLOCK = 32  # correlated effects in one random term
_FEW_LEVELS = 5


@dataclass(frozen=True)
class Fit:
    """`coefficients` has estimate, se, lower, upper, t and p; `random_effects` standard deviations."""

    formula: str
    log_likelihood: float
    parameters: int
    converged: bool
    singular: bool
    warnings: list[str]
    coefficients: pd.DataFrame = field(repr=False)
    covariance: pd.DataFrame = field(repr=False)
    random_effects: pd.DataFrame = field(repr=False)
    residuals: np.ndarray = field(repr=False)
    marginal_residuals: np.ndarray = field(repr=False)  # from the fixed effects alone
    theta: list[float] = field(repr=False)  # the variance parameters as lme4 holds them
    degrees_of_freedom: float = field(repr=False)  # infinite for a mixed model, whose t is read as normal

    @property
    def aic(self) -> float:
        return 2 * (self.parameters - self.log_likelihood)


def wald(estimate: np.ndarray, se: np.ndarray, degrees_of_freedom: float) -> pd.DataFrame:
    """95% intervals and two-sided tests."""
    reach, t = stats.t.ppf(0.975, degrees_of_freedom) * se, estimate / se
    p = 2 * stats.t.sf(abs(t), degrees_of_freedom)
    return pd.DataFrame(
        {"estimate": estimate, "se": se, "lower": estimate - reach, "upper": estimate + reach, "t": t, "p": p}
    )


def _block(part: RandomTerm, rows: pd.DataFrame) -> tuple[list[str], Block]:
    levels = rows.groupby([rows[node.text] for node in part.group], observed=True).ngroup().to_numpy()
    names, columns = model_matrix(part.terms, rows)
    count = levels.max() + 1
    if count < 2:
        raise PltagError(f"{part} needs a group with at least two levels")
    if len(names) > MAX_BLOCK:
        raise PltagError(f"{part} has {len(names)} correlated effects; the limit is {MAX_BLOCK}")
    if count * len(names) >= len(rows):
        raise PltagError(f"{part} has {count * len(names):,} effects, too many for {len(rows):,} rows")
    if len(independent(columns)) < len(names):
        raise PltagError(f"the effects in {part} are constant or collinear in these rows")
    return names, Block(columns, levels)


def _ordinary(y: np.ndarray, x: np.ndarray) -> Estimates:
    fit = OLS(y, x).fit(method="qr")
    return Estimates(fit.params, fit.cov_params(), float(np.sqrt(fit.scale)), float(fit.llf), fit.resid)


def _deviations(part: RandomTerm, names: list[str], block: Block, covariance: np.ndarray) -> list[tuple]:
    sd = np.sqrt(np.diag(covariance))
    correlations = covariance / np.maximum(np.outer(sd, sd), np.finfo(float).tiny)
    group = ":".join(node.text for node in part.group)
    return [
        (group, block.levels.max() + 1, n, sd[k], correlations[k, :k].tolist()) for k, n in enumerate(names)
    ]


def _theta(found: Estimates, levels: list[int]) -> list[float]:
    """Each term's relative Cholesky factor by columns; lme4 puts the terms with most levels first."""
    order = np.argsort(levels, kind="stable")[::-1] if (np.diff(levels) > 0).any() else range(len(levels))
    theta = []
    for at in order:
        variances, axes = np.linalg.eigh(found.covariances[at] / found.sigma**2)  # it may be singular
        upper = np.linalg.qr((axes * np.sqrt(variances.clip(0))).T).R
        upper *= np.where(np.diag(upper) < 0, -1, 1)[:, None]
        theta += upper[np.triu_indices(len(upper))].tolist()
    return theta


def fit_model(formula: Formula, rows: pd.DataFrame) -> Fit:
    """`rows` has no missing value in the formula's columns."""
    y = evaluate(formula.response, rows)
    names, x = model_matrix(formula.fixed, rows)
    if len(rows) <= len(names):
        raise PltagError(f"{len(rows)} row(s) are too few for {len(names)} coefficients")
    kept = independent(np.column_stack([x, y]))
    if len(names) not in kept:
        raise PltagError(f"{formula.response} is constant, or the predictors give it exactly")
    if not (kept := kept[:-1]):
        raise PltagError("the model needs an intercept or another fixed effect")
    warnings = []
    if lost := [name for at, name in enumerate(names) if at not in kept]:
        warnings.append(f"dropped as constant, or a combination of earlier terms: {', '.join(lost)}")
        names, x = [names[at] for at in kept], x[:, kept]

    blocks = [_block(part, rows) for part in formula.random]
    found = fit_mixed(y, x, [block for _, block in blocks]) if blocks else _ordinary(y, x)
    random = []
    for part, (effects, block), covariance in zip(formula.random, blocks, found.covariances, strict=True):
        random += _deviations(part, effects, block, covariance)
    for group, count in dict(row[:2] for row in random).items():
        if count < _FEW_LEVELS:
            warnings.append(f"{group} has only {count} levels, so its variance is poorly estimated")
    if flat := [str(part) for part, singular in zip(formula.random, found.singular, strict=True) if singular]:
        warnings.append(
            f"singular fit: a variance is 0, or effects are perfectly correlated, in {', '.join(flat)}"
        )
    if not found.converged:
        warnings.append("the fit did not converge, so do not rely on it; try simpler random effects")

    freedom = np.inf if blocks else len(rows) - len(names)
    random.append(("Residual", len(rows), "", found.sigma, []))
    return Fit(
        formula=str(formula),
        log_likelihood=float(found.log_likelihood),
        parameters=len(names) + 1 + sum(len(effects) * (len(effects) + 1) // 2 for effects, _ in blocks),
        converged=found.converged,
        singular=bool(flat),
        warnings=warnings,
        coefficients=wald(found.beta, np.sqrt(np.diag(found.beta_covariance)), freedom).set_axis(names),
        covariance=pd.DataFrame(found.beta_covariance, names, names),
        random_effects=pd.DataFrame(random, columns=["group", "levels", "term", "sd", "correlations"]),
        residuals=found.residuals,
        marginal_residuals=y - x @ found.beta,
        theta=_theta(found, [block.levels.max() for _, block in blocks]),
        degrees_of_freedom=freedom,
    )
