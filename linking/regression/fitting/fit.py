"""One model fitted to rows: mixed if its formula has random effects, ordinary if not."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy.special import expit

from linking.regression.fitting.binomial import fit_binomial
from linking.regression.fitting.columns import independent
from linking.regression.fitting.effects import Block
from linking.regression.fitting.gaussian import fit_gaussian
from linking.regression.fitting.inference import freedom, wald
from linking.regression.fitting.search import Estimates
from linking.regression.formulas.design import model_matrix, offset, response
from linking.regression.formulas.formula import Formula, RandomTerm
from pltag.errors import PltagError

MAX_BLOCK = 32  # correlated effects in one random term
SINGULAR = "singular fit"
_FEW_LEVELS = 5
_RUNAWAY = 50  # the standard error, in log odds over a term's range, of a coefficient that has no maximum


@dataclass(frozen=True)
class Fit:
    """`coefficients` has estimate, se, lower, upper, t, p and df; `random_effects` standard deviations."""

    formula: str
    family: str
    reml: bool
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
    wobble: tuple[np.ndarray, ...] = field(repr=False)  # see `Estimates`
    separating: tuple[str, ...] = field(repr=False)  # coefficients that have no finite estimate

    @property
    def aic(self) -> float:
        return 2 * (self.parameters - self.log_likelihood)


@contextmanager
def solving() -> Iterator[None]:
    """A search may overflow on its way; only its failure is the user's concern."""
    try:
        with np.errstate(all="ignore"):
            yield
    except (RuntimeError, ValueError) as error:
        raise PltagError(f"the model cannot be fitted to these rows: {error}") from None


def random_block(part: RandomTerm, rows: pd.DataFrame) -> tuple[list[str], Block]:
    """The names of a random term's effects, and their columns and levels."""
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


def _fixed(formula: Formula, rows: pd.DataFrame, y: np.ndarray) -> tuple[list[str], np.ndarray, list[str]]:
    """The names and columns of the coefficients that can be estimated, and the names of the others."""
    names, x = model_matrix(formula.fixed, rows)
    if len(rows) <= len(names):
        raise PltagError(f"{len(rows)} row(s) are too few for {len(names)} coefficients")
    kept = independent(x, y)
    if len(names) not in kept:
        raise PltagError(f"{formula.response} is constant, or the predictors give it exactly")
    if not (kept := kept[:-1]):
        raise PltagError("the model needs an intercept or another fixed effect")
    lost = [name for at, name in enumerate(names) if at not in kept]
    return [names[at] for at in kept], x[:, kept] if lost else x, lost


def _doubts(formula: Formula, found: Estimates, random: list[tuple]) -> list[str]:
    doubts = [
        f"{group} has only {count} levels, so its variance is poorly estimated"
        for group, count in dict(row[:2] for row in random).items()
        if count < _FEW_LEVELS
    ]
    if flat := [str(part) for part, singular in zip(formula.random, found.singular, strict=True) if singular]:
        doubts.append(
            f"{SINGULAR}: a variance is 0, or effects are perfectly correlated, in {', '.join(flat)}"
        )
    if not found.converged:
        doubts.append("the fit did not converge, so do not rely on it; try simpler random effects")
    return doubts


def fit_model(formula: Formula, rows: pd.DataFrame, family: str = "gaussian", *, reml: bool = False) -> Fit:
    """`rows` has no missing value in the formula's columns. Only a linear mixed model heeds `reml`."""
    binomial = family == "binomial"
    y, known = response(formula, rows, binomial=binomial), offset(formula, rows)
    names, x, lost = _fixed(formula, rows, y if binomial else y - known)
    warnings = [f"dropped as constant, or a combination of earlier terms: {', '.join(lost)}"] if lost else []
    parts = [random_block(part, rows) for part in formula.random]
    blocks = [block for _, block in parts]
    reml = reml and bool(blocks) and not binomial
    with solving():
        found = (
            fit_binomial(y, x, known, blocks) if binomial else fit_gaussian(y - known, x, blocks, reml=reml)
        )
    if not np.isfinite(found.log_likelihood) or not (np.diag(found.beta_covariance) > 0).all():
        raise PltagError(f"the model cannot be fitted: its effects give {formula.response} exactly")

    random = []
    for part, (effects, block), covariance in zip(formula.random, parts, found.covariances, strict=True):
        random += _deviations(part, effects, block, covariance)
    warnings += _doubts(formula, found, random)
    se, fitted = np.sqrt(np.diag(found.beta_covariance)), known + x @ found.beta
    runaway = np.array(names)[se * np.ptp(x, axis=0) > _RUNAWAY].tolist() if binomial else []
    if runaway:
        warnings.append(
            f"separation: the response is all 0 or all 1 at some values of {', '.join(runaway)}, "
            "so ignore those estimates and their intervals"
        )
    if not binomial:
        random.append(("Residual", len(rows), "", found.sigma, []))
    df = freedom(np.eye(len(names)), found.beta_covariance, found.wobble)
    return Fit(
        formula=str(formula),
        family=family,
        reml=reml,
        log_likelihood=float(found.log_likelihood),
        parameters=len(names) + (not binomial) + sum(b.width * (b.width + 1) // 2 for b in blocks),
        converged=found.converged,
        singular=any(found.singular),
        warnings=warnings,
        coefficients=wald(found.beta, se, df).set_axis(names),
        covariance=pd.DataFrame(found.beta_covariance, names, names),
        random_effects=pd.DataFrame(random, columns=["group", "levels", "term", "sd", "correlations"]),
        residuals=found.residuals,
        marginal_residuals=y - (expit(fitted) if binomial else fitted),
        theta=_theta(found, [block.count for block in blocks]),
        wobble=found.wobble,
        separating=tuple(runaway),
    )
