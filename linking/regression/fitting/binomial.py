"""Logistic regression; with random effects, by Laplace's approximation, as lme4's `glmer` fits it.

The `glmer` of mixedlm 1.3 is not used. Its inner search for the effects overshoots and diverges for a reader
far from the mean, and its outer search takes that for a wall, stops there, and reports convergence.
"""

import numpy as np
from scipy.special import expit

from linking.regression.fitting.columns import whitener
from linking.regression.fitting.effects import Block, Effects, Posterior
from linking.regression.fitting.search import STEP, Estimates, Variances, errors, minimise
from pltag.errors import PltagError

MAX_DENSE = 8000  # effects outside the largest group
_NEWTON_STEPS = 100
_HALVINGS = 30
_SETTLED = 1e-9  # in log odds
_LEAST_INFORMATION = 1e-6  # for a coefficient that runs off to infinity


class _Laplace:
    """The deviance of θ and β. The effects are held as b = ΛΛ'a, so that their penalty is a'b."""

    def __init__(self, y: np.ndarray, variances: Variances) -> None:
        self._y, self._variances, self.effects = y, variances, Effects(variances.blocks)
        self._a = np.zeros(self.effects.z.shape[1])
        self.b = self._a

    def _penalised(self, fixed: np.ndarray, a: np.ndarray, b: np.ndarray) -> float:
        return 2 * np.logaddexp(0, (1 - 2 * self._y) * (fixed + self.effects.z @ b)).sum() + a @ b

    def mode(self, fixed: np.ndarray, theta: np.ndarray) -> tuple[Posterior, np.ndarray, float]:
        """Newton's method from the last mode, halving a step that does harm. Gives Σ, μ and the deviance."""
        effects, z = self.effects, self.effects.z
        factors = effects.by_group(self._variances.factors(theta))
        parts = zip(effects.spans, effects.shapes, factors, strict=True)
        b = np.concatenate([(self._a[span].reshape(shape) @ f @ f.T).ravel() for span, shape, f in parts])
        a, b = min((self._a, b), (0 * b, 0 * b), key=lambda start: self._penalised(fixed, *start))
        value = self._penalised(fixed, a, b)
        for _ in range(_NEWTON_STEPS):
            mu = expit(fixed + z @ b)
            products = effects.products(mu * (1 - mu))
            posterior = Posterior(effects, products, factors)
            pull = z.T @ (self._y - mu) - a
            step_b = posterior.times(pull)
            step_a = pull - products.times(step_b)
            if np.abs(z @ step_b).max() < _SETTLED:
                break
            for size in 0.5 ** np.arange(_HALVINGS):
                tried = self._penalised(fixed, a + size * step_a, b + size * step_b)
                if tried <= value * (1 + 1e-12):
                    break
            a, b, value = a + size * step_a, b + size * step_b, tried
        self._a, self.b = a + step_a, b + step_b
        return posterior, mu, value + posterior.log_determinant

    def at(self, fixed: np.ndarray, theta: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
        """The deviance, and its derivatives by θ and by each row's fixed part."""
        effects, z = self.effects, self.effects.z
        posterior, mu, deviance = self.mode(fixed, theta)
        weights, a = mu * (1 - mu), self._a
        # The determinant also depends on the weights, which move with the mode.
        through = posterior.leverages() * weights * (1 - 2 * mu)
        through -= weights * (z @ posterior.times(z.T @ through))
        factors = effects.by_group(self._variances.factors(theta))
        parts = zip(posterior.determinant_slopes(), effects.outer(z.T @ through - a, a), factors, strict=True)
        by_theta = effects.by_block([2 * slope + (pull + pull.T) @ factor for slope, pull, factor in parts])
        return deviance, by_theta, through - 2 * (self._y - mu)


def _inverse_root(information: np.ndarray) -> np.ndarray:
    values, axes = np.linalg.eigh(information)
    return axes / np.sqrt(values.clip(_LEAST_INFORMATION))


def _ordinary(y: np.ndarray, x: np.ndarray, offset: np.ndarray) -> tuple[np.ndarray, bool]:
    """Newton's method. Where a term separates 0 from 1, it stops once the likelihood has stopped rising."""
    beta, last = np.zeros(x.shape[1]), np.inf
    for _ in range(_NEWTON_STEPS):
        mu = expit(offset + x @ beta)
        root = _inverse_root(x.T @ (x * (mu * (1 - mu))[:, None]))
        step = root @ (root.T @ (x.T @ (y - mu)))
        for size in 0.5 ** np.arange(_HALVINGS):
            if (value := np.logaddexp(0, (1 - 2 * y) * (offset + x @ (beta + size * step))).sum()) <= last:
                break
        beta, gain, last = beta + size * step, last - value, value
        if gain < 1e-6:
            return beta, True
    return beta, False


def fit_binomial(y: np.ndarray, x: np.ndarray, offset: np.ndarray, blocks: list[Block]) -> Estimates:
    """`y` is 0 or 1. `x` and the columns of each block must have full rank."""
    to_beta = whitener(x)
    x = x @ to_beta
    start, converged = _ordinary(y, x, offset)
    fixed = offset + x @ start
    mu = expit(fixed)
    if not blocks:
        spread = to_beta @ _inverse_root(x.T @ (x * (mu * (1 - mu))[:, None]))
        log_likelihood = -np.logaddexp(0, (1 - 2 * y) * fixed).sum()
        return Estimates(to_beta @ start, spread @ spread.T, 1, log_likelihood, y - mu, converged=converged)

    variances = Variances(blocks, y - mu, (mu * (1 - mu)).clip(1e-3))
    laplace, count = _Laplace(y, variances), len(variances.start)
    if laplace.effects.rest > MAX_DENSE:
        raise PltagError(f"a binomial model may have {MAX_DENSE:,} random effects outside its largest group")
    posterior, mu, _ = laplace.mode(fixed, variances.start)
    weighted = x * (mu * (1 - mu))[:, None]
    sums = laplace.effects.z.T @ weighted
    units = _inverse_root(x.T @ weighted - sums.T @ posterior.times(sums))  # β too is searched in SEs
    del weighted

    def deviance(point: np.ndarray) -> tuple[float, np.ndarray]:
        value, by_theta, by_row = laplace.at(fixed + x @ (units @ point[count:]), point[:count])
        return value, np.append(by_theta, by_row @ x @ units)

    best, converged = minimise(deviance, np.append(variances.start, 0 * start))
    value, gradient = deviance(best)
    beta = start + units @ best[count:]
    residuals = y - expit(offset + x @ beta + laplace.effects.z @ laplace.b)
    curvature = np.array([deviance(best + step)[1] - gradient for step in STEP * np.eye(len(best))]) / STEP
    # As in lme4, the errors of β allow for those of θ.
    shared = curvature[:count, count:].T @ errors(curvature[:count, :count])
    information = (curvature + curvature.T)[count:, count:] / 4 - shared @ shared.T / 4
    spread = to_beta @ units @ _inverse_root(information)
    return Estimates(
        to_beta @ beta,
        spread @ spread.T,
        1,
        -value / 2,
        residuals,
        (),
        *variances.described(best[:count], 1),
        converged,
    )
