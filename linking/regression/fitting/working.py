"""REML for a logistic mixed model, by the linear model that approximates it at its fit.

Maximum likelihood underestimates the variances, so with few readers or words its tests are too lenient.
The working model is that of penalised quasi-likelihood, but is fitted only once.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import logit

from linking.regression.fitting import gaussian
from linking.regression.fitting.effects import Block, Effects
from linking.regression.fitting.fit import Fit, random_block, solving
from linking.regression.fitting.inference import freedom, wald
from linking.regression.formulas.design import model_matrix, offset, response
from linking.regression.formulas.formula import Formula

SUREST = 1e-8  # how near a fitted probability may come to 0 or 1


def working_fit(formula: Formula, rows: pd.DataFrame, fit: Fit) -> Fit:
    """`fit` with the working model's coefficients and errors; as it was, if it is too large for those."""
    y = response(formula, rows, binomial=True)
    mu = (y - fit.residuals).clip(SUREST, 1 - SUREST)
    root = np.sqrt(mu * (1 - mu))  # of each row's weight
    blocks = [random_block(part, rows)[1] for part in formula.random]
    blocks = [Block(block.columns * root[:, None], block.levels) for block in blocks]
    if Effects(blocks).rest > gaussian.MAX_DENSE:
        return fit
    names, x = model_matrix(formula.fixed, rows)
    kept = fit.coefficients.index
    x = x[:, [names.index(name) for name in kept]] * root[:, None]
    working = (logit(mu) - offset(formula, rows)) * root + (y - mu) / root
    with solving():
        found = gaussian.fit_gaussian(working, x, blocks, reml=True)
    # The residual variance should be 1. With rare outcomes it falls short, which would shrink the errors.
    scale = min(found.sigma**2, 1)
    covariance, wobble = found.beta_covariance / scale, tuple(change / scale for change in found.wobble)
    df = freedom(np.eye(len(kept)), covariance, wobble)
    return replace(
        fit,
        reml=True,
        converged=found.converged,
        coefficients=wald(found.beta, np.sqrt(np.diag(covariance)), df).set_axis(kept),
        covariance=pd.DataFrame(covariance, kept, kept),
        wobble=wobble,
    )
