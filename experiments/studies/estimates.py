"""Estimates with intervals, and the verdicts that follow from them."""

from typing import NamedTuple

import numpy as np
from scipy import stats


class Estimate(NamedTuple):
    """A value with its 95% interval."""

    value: float
    lower: float
    upper: float

    @classmethod
    def over_items(cls, values):
        """The mean of one value for each item, with Student's interval."""
        values = np.asarray(values, float)
        margin = stats.t.ppf(0.975, len(values) - 1) * values.std(ddof=1) / np.sqrt(len(values))
        return cls(values.mean(), values.mean() - margin, values.mean() + margin)

    @classmethod
    def normal(cls, value, error):
        """A value with the interval of its standard error."""
        return cls(value, value - 1.96 * error, value + 1.96 * error)

    @classmethod
    def correlation(cls, x, y):
        """Pearson's, with Fisher's interval."""
        r = stats.pearsonr(x, y)
        return cls(r.statistic, *r.confidence_interval())

    def verdict(self, threshold=0):
        """On the claim that the value is above the threshold."""
        if np.isnan(self).any():
            raise ValueError("a missing estimate has no verdict")
        return "supported" if self.lower > threshold else "wrong way" if self.upper < threshold else "null"

    def text(self, digits=2):
        return "{} [{}, {}]".format(*(f"{x:z.{digits}f}".replace("-", "−") for x in self))
