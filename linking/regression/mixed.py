"""The adapter to `mixedlm`, which evaluates the profiled deviance of Bates et al. (2015) and its gradient.

Only numbers cross it. Columns are whitened and scaled first, which leaves the likelihood as it is and
lets one tolerance serve data in any unit.
"""

import warnings
from dataclasses import dataclass

import numpy as np
import pandas as pd
from mixedlm import LmerControl
from mixedlm.models.lmer_fit import LmerMod

from pltag.errors import PltagError

MAX_ITERATIONS = 1000
# Both are in units of roughly one standard error of a variance parameter.
_FLAT = 0.01
_ZERO = 0.01
_CONTROL = {
    "optimizer": "BFGS",  # unbounded: a bound at 0 makes false optima, and a factor's sign does not matter
    "use_analytic_gradient": True, "gtol": 1e-4, "restart_edge": False, "check_rankX": "ignore",
    "check_scaleX": "ignore", "check_nlev_gtreq_5": "ignore",
}  # fmt: skip


@dataclass(frozen=True)
class Block:
    """One random term: its columns, and each row's level counted from 0."""

    columns: np.ndarray
    levels: np.ndarray


@dataclass(frozen=True)
class Estimates:
    """A maximum-likelihood fit. `covariances` and `singular` have an entry for each block."""

    beta: np.ndarray
    beta_covariance: np.ndarray
    sigma: float
    log_likelihood: float
    residuals: np.ndarray
    covariances: tuple[np.ndarray, ...] = ()
    singular: tuple[bool, ...] = ()
    converged: bool = True


def _whitener(columns: np.ndarray) -> np.ndarray:
    return np.linalg.inv(np.linalg.qr(columns, mode="r")) * np.sqrt(len(columns))


def _start(block: Block, whitener: np.ndarray, residuals: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Moment estimates of each effect's relative standard deviation, and of its standard error."""
    count = block.levels.max() + 1
    noise = count / len(residuals)
    sums = np.array([np.bincount(block.levels, z * residuals) for z in (block.columns @ whitener).T])
    sizes = np.array([np.bincount(block.levels, z * z) for z in (block.columns @ whitener).T])
    variance = np.maximum(((sums**2).sum(1) - sizes.sum(1)) / (sizes**2).sum(1), noise / 2)
    return np.sqrt(variance), np.sqrt((variance + noise) / count)


def fit_mixed(y: np.ndarray, x: np.ndarray, blocks: list[Block]) -> Estimates:
    """`x` and the columns of each block must have full rank."""
    to_beta = _whitener(x)
    x = x @ to_beta
    ordinary = x.T @ y / len(y)
    unit = float(np.sqrt(np.mean((y - x @ ordinary) ** 2)))
    frame = {"y": (y - x @ ordinary) / unit} | {f"x{k}": column for k, column in enumerate(x.T)}
    formula = "y ~ 0 + " + " + ".join(list(frame)[1:])
    transforms, start = [], []
    for at, block in enumerate(blocks):
        whitener = _whitener(block.columns)
        deviation, error = _start(block, whitener, frame["y"])
        transforms.append(whitener * error)
        start += list(np.diag(deviation / error)[np.tril_indices(len(error))])
        columns = {f"z{at}_{k}": z for k, z in enumerate((block.columns @ transforms[-1]).T)}
        frame |= columns | {f"g{at}": block.levels}
        formula += f" + (0 + {' + '.join(columns)} | g{at})"

    control = LmerControl(**_CONTROL)  # type: ignore[arg-type]
    model = LmerMod(formula, pd.DataFrame(frame, copy=False), REML=False, na_action=None, control=control)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the caller reports convergence and singularity in its own words
        try:
            fit = model.fit(start=np.array(start), maxiter=MAX_ITERATIONS)
            if not fit.gradient_norm < _FLAT:  # type: ignore[operator]
                fit = model.fit(start=fit.theta, maxiter=MAX_ITERATIONS)
            beta_covariance = fit.vcov()
        except (RuntimeError, ValueError) as error:
            raise PltagError(f"the model cannot be fitted to these rows: {error}") from None

    sigma, theta = fit.sigma * unit, iter(fit.theta)
    covariances, singular = [], []
    for transform in transforms:
        factor = np.zeros_like(transform)
        for cell in zip(*np.tril_indices(len(factor)), strict=True):
            factor[cell] = next(theta)
        factor[np.linalg.norm(factor, axis=1) < _ZERO] = 0
        covariances.append(sigma**2 * transform @ factor @ factor.T @ transform.T)
        singular.append(bool(np.linalg.svd(factor, compute_uv=False)[-1] < _ZERO))
    return Estimates(
        beta=to_beta @ (ordinary + unit * fit.beta),
        beta_covariance=unit**2 * to_beta @ beta_covariance @ to_beta.T,
        sigma=sigma,
        log_likelihood=-fit.deviance / 2 - len(y) * float(np.log(unit)),
        residuals=unit * fit.residuals(),
        covariances=tuple(covariances),
        singular=tuple(singular),
        converged=bool(fit.gradient_norm < _FLAT),  # type: ignore[operator]
    )
