"""The search for the variances, in units of roughly one standard error of each.

Those units leave the likelihood as it is, and let one tolerance serve data of any size and scale.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import optimize

from linking.regression.fitting.columns import whitener
from linking.regression.fitting.effects import Block, lower_cells

MAX_ITERATIONS = 1000
FLAT = 0.01  # the steepest slope of the deviance that counts as convergence
STEP = 1e-4  # for differences of gradients
_LEAST_CURVATURE = 1e-3
_ZERO = 0.01
Deviance = Callable[[np.ndarray], tuple[float, np.ndarray]]  # with its gradient


@dataclass(frozen=True)
class Estimates:
    """A fit. `covariances` and `singular` have an entry for each block.

    `wobble` holds the change in `beta_covariance` for one standard error of the variance parameters, in
    each of their independent directions. It is empty where `beta_covariance` is taken as known.
    """

    beta: np.ndarray
    beta_covariance: np.ndarray
    sigma: float
    log_likelihood: float
    residuals: np.ndarray
    wobble: tuple[np.ndarray, ...] = ()
    covariances: tuple[np.ndarray, ...] = ()
    singular: tuple[bool, ...] = ()
    converged: bool = True


class Variances:
    """`blocks` in the units of the search, and its `start`. θ is each block's Λ, row by row."""

    def __init__(self, blocks: list[Block], residuals: np.ndarray, weights: np.ndarray) -> None:
        """Moment estimates from the `residuals` of the fixed effects, whose variances are `weights`."""
        self.blocks, self._transforms, start = [], [], []
        for block in blocks:
            transform = whitener(block.columns)
            columns = (block.columns @ transform).T
            sums = np.array([np.bincount(block.levels, z * residuals) for z in columns])
            sizes = np.array([np.bincount(block.levels, z * z * weights) for z in columns])
            noise = block.count / weights.sum()
            variance = np.maximum(((sums**2).sum(1) - sizes.sum(1)) / (sizes**2).sum(1), noise / 2)
            error = np.sqrt((variance + noise) / block.count)
            self._transforms.append(transform * error)
            self.blocks.append(Block(columns.T * error, block.levels))
            start.append(np.diag(np.sqrt(variance) / error)[lower_cells(block.width)])
        self.start = np.concatenate(start)

    def factors(self, theta: np.ndarray) -> list[np.ndarray]:
        """Each block's Λ."""
        found = []
        for block in self.blocks:
            cells = lower_cells(block.width)
            found.append(np.zeros((block.width, block.width)))
            found[-1][cells], theta = theta[: len(cells[0])], theta[len(cells[0]) :]
        return found

    def described(self, theta: np.ndarray, sigma: float) -> tuple[tuple[np.ndarray, ...], tuple[bool, ...]]:
        """Each block's covariance in the units of the data, and whether it is singular."""
        covariances, singular = [], []
        for factor, transform in zip(self.factors(theta), self._transforms, strict=True):
            factor[np.linalg.norm(factor, axis=1) < _ZERO] = 0
            covariances.append(sigma**2 * transform @ factor @ factor.T @ transform.T)
            singular.append(bool(np.linalg.svd(factor, compute_uv=False)[-1] < _ZERO))
        return tuple(covariances), tuple(singular)


def minimise(deviance: Deviance, start: np.ndarray) -> tuple[np.ndarray, bool]:
    """The best parameters, and whether the search converged.

    It is unbounded: a bound at 0 makes false optima, and the sign of Λ does not matter.
    """
    for _ in range(2):
        options = {"gtol": 1e-4, "maxiter": MAX_ITERATIONS}
        found = optimize.minimize(deviance, start, jac=True, method="BFGS", options=options)
        if np.abs(found.jac).max() < FLAT:
            return found.x, True
        start = found.x
    return start, False


def errors(curvature: np.ndarray) -> np.ndarray:
    """Columns E with EE' the parameters' covariance, from the deviance's second derivatives.

    A singular Λ can be turned without changing the model, and such flat directions are left out.
    """
    values, axes = np.linalg.eigh((curvature + curvature.T) / 2)
    return axes[:, values > _LEAST_CURVATURE] * np.sqrt(2 / values[values > _LEAST_CURVATURE])
