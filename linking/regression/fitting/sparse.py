"""Linear mixed models with thousands of levels in several groups, by the sparse Cholesky of `mixedlm`.

Only numbers cross to it. It is not used elsewhere, since where readers are crossed with words its factor
fills in, and each step takes many times as long as a dense one.
"""

import warnings

import numpy as np
import pandas as pd
from mixedlm import LmerControl
from mixedlm.models.lmer_fit import LmerMod

from linking.regression.fitting.search import FLAT, MAX_ITERATIONS, Estimates, Variances

_CONTROL = {
    "optimizer": "BFGS", "use_analytic_gradient": True, "gtol": 1e-4, "restart_edge": False,
    "check_rankX": "ignore", "check_scaleX": "ignore", "check_nlev_gtreq_5": "ignore",
}  # fmt: skip


def fit_sparse(y: np.ndarray, x: np.ndarray, variances: Variances, reml: bool) -> Estimates:
    """The variances are taken as known, so there are no degrees of freedom."""
    frame = {"y": y} | {f"x{k}": column for k, column in enumerate(x.T)}
    formula = "y ~ 0 + " + " + ".join(list(frame)[1:])
    for at, block in enumerate(variances.blocks):
        columns = {f"z{at}_{k}": z for k, z in enumerate(block.columns.T)}
        frame |= columns | {f"g{at}": block.levels}
        formula += f" + (0 + {' + '.join(columns)} | g{at})"
    control = LmerControl(**_CONTROL)  # type: ignore[arg-type]
    model = LmerMod(formula, pd.DataFrame(frame, copy=False), REML=reml, na_action=None, control=control)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the caller reports convergence and singularity in its own words
        fit = model.fit(start=variances.start, maxiter=MAX_ITERATIONS)
        if not fit.gradient_norm < FLAT:  # type: ignore[operator]
            fit = model.fit(start=fit.theta, maxiter=MAX_ITERATIONS)
        return Estimates(
            fit.beta,
            fit.vcov(),
            fit.sigma,
            -fit.deviance / 2,
            fit.residuals(),
            (),
            *variances.described(fit.theta, fit.sigma),
            bool(fit.gradient_norm < FLAT),  # type: ignore[operator]
        )
