"""Tests and intervals with Satterthwaite's degrees of freedom, as in lmerTest (Kuznetsova et al. 2017)."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import stats


def freedom(contrasts: np.ndarray, covariance: np.ndarray, wobble: Sequence[np.ndarray]) -> np.ndarray:
    """For each row of `contrasts`, twice its variance squared over the variance of that variance."""
    if not wobble:
        return np.full(len(contrasts), np.inf)
    variance, *changes = (((contrasts @ square) * contrasts).sum(1) for square in (covariance, *wobble))
    return (2 / np.square(changes / variance).sum(0)).clip(1)


def joint_freedom(contrasts: np.ndarray, covariance: np.ndarray, wobble: Sequence[np.ndarray]) -> float:
    """The denominator's, for the F test that all the contrasts are 0 (Fai & Cornelius 1996)."""
    axes = np.linalg.eigh(contrasts @ covariance @ contrasts.T)[1]
    each = freedom(axes.T @ contrasts, covariance, wobble)
    if np.allclose(each, each[0]):
        return float(each[0])
    return 2.0 if each.min() <= 2 else float(2 + 1 / np.mean(1 / (each - 2)))


def wald(estimate: np.ndarray, se: np.ndarray, df: np.ndarray) -> pd.DataFrame:
    """95% intervals and two-sided tests."""
    reach, t = stats.t.ppf(0.975, df) * se, estimate / se
    interval = {"lower": estimate - reach, "upper": estimate + reach}
    return pd.DataFrame(
        {"estimate": estimate, "se": se, **interval, "t": t, "p": 2 * stats.t.sf(abs(t), df), "df": df}
    )
