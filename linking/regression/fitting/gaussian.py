"""Linear mixed models, by the profiled deviance or REML criterion of Bates et al. (2015, section 3.4)."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from linking.regression.fitting.columns import whitener
from linking.regression.fitting.effects import Block, Effects, Posterior
from linking.regression.fitting.search import STEP, Estimates, Variances, errors, minimise

MAX_DENSE = 3000  # effects outside the largest group; beyond it a sparse factor is quicker


class _Point(NamedTuple):
    deviance: float
    gradient: np.ndarray
    beta: np.ndarray
    beta_covariance: np.ndarray
    variance: float
    b: np.ndarray


class _Profile:
    """The rows are read once, into cross-products. The columns of `x` and `y` are white and orthogonal."""

    def __init__(self, y: np.ndarray, x: np.ndarray, variances: Variances, effects: Effects, reml: bool):
        self._variances, self._effects, self._reml, self._rows = variances, effects, reml, len(y)
        self._products = effects.products(np.ones(len(y)))
        self._sums = np.column_stack([effects.z.T @ x, effects.z.T @ y])
        self.freedom = len(y) - reml * x.shape[1]

    def at(self, theta: np.ndarray) -> _Point:
        effects = self._effects
        factors = effects.by_group(self._variances.factors(theta))
        posterior = Posterior(effects, self._products, factors)
        solved = posterior.times(self._sums)
        squares = self._rows * np.eye(solved.shape[1]) - self._sums.T @ solved  # [X y]'V⁻¹[X y]
        inverse = np.linalg.inv(squares[:-1, :-1])
        beta = inverse @ squares[:-1, -1]
        to_residual = np.append(-beta, 1)
        variance = squares[-1] @ to_residual / self.freedom
        deviance = posterior.log_determinant + self.freedom * (1 + np.log(2 * np.pi * variance))

        weights = np.outer(to_residual, to_residual) / variance
        if self._reml:
            deviance += np.linalg.slogdet(squares[:-1, :-1])[1]
            weights[:-1, :-1] += inverse
        left = self._sums - self._products.times(solved)  # Z'V⁻¹[X y]
        parts = zip(posterior.determinant_slopes(), effects.outer(left @ weights, left), factors, strict=True)
        gradient = 2 * effects.by_block([slope - pull @ factor for slope, pull, factor in parts])
        return _Point(deviance, gradient, beta, variance * inverse, variance, solved @ to_residual)


def _dense(y: np.ndarray, x: np.ndarray, variances: Variances, effects: Effects, reml: bool) -> Estimates:
    profile = _Profile(y, x, variances, effects, reml)
    theta, converged = minimise(lambda theta: profile.at(theta)[:2], variances.start)
    best = profile.at(theta)
    gradients, covariances = [], []
    for step in STEP * np.eye(len(theta)):
        near = profile.at(theta + step)
        gradients.append((near.gradient - best.gradient) / STEP)
        covariances.append((near.beta_covariance - best.beta_covariance) / STEP)
    wobble = np.tensordot(errors(np.array(gradients)).T, covariances, 1)
    sigma = float(np.sqrt(best.variance))
    return Estimates(
        best.beta,
        best.beta_covariance,
        sigma,
        -best.deviance / 2,
        y - x @ best.beta - effects.z @ best.b,
        (*wobble, best.beta_covariance * np.sqrt(2 / profile.freedom)),  # the last is the residual variance's
        *variances.described(theta, sigma),
        converged,
    )


def fit_gaussian(y: np.ndarray, x: np.ndarray, blocks: list[Block], *, reml: bool) -> Estimates:
    """Least squares if there are no `blocks`. `x` and the columns of each block must have full rank."""
    to_beta, (rows, width) = whitener(x), x.shape
    x = x @ to_beta
    ordinary = x.T @ y / rows
    y = y - x @ ordinary
    unit = float(np.sqrt(np.mean(y**2)))
    y /= unit
    if blocks:
        variances = Variances(blocks, y, np.ones(rows))
        effects = Effects(variances.blocks)
        if effects.rest <= MAX_DENSE:
            found = _dense(y, x, variances, effects, reml)
        else:
            from linking.regression.fitting.sparse import fit_sparse

            found = fit_sparse(y, x, variances, reml)
    else:
        covariance = np.eye(width) / (rows - width)
        sigma, log_likelihood = np.sqrt(rows / (rows - width)), -rows * (1 + np.log(2 * np.pi)) / 2
        wobble = covariance * np.sqrt(2 / (rows - width))
        found = Estimates(np.zeros(width), covariance, sigma, log_likelihood, y, (wobble,))

    to_beta *= unit
    change_of_units = reml * np.linalg.slogdet(to_beta)[1] - rows * np.log(unit)
    return replace(
        found,
        beta=to_beta @ (ordinary / unit + found.beta),
        beta_covariance=to_beta @ found.beta_covariance @ to_beta.T,
        sigma=unit * found.sigma,
        log_likelihood=found.log_likelihood + change_of_units,
        residuals=unit * found.residuals,
        wobble=tuple(to_beta @ change @ to_beta.T for change in found.wobble),
        covariances=tuple(unit**2 * covariance for covariance in found.covariances),
    )
