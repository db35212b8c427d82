"""What all scorers share: how likely each option is in its group, and each template after a prediction."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from pltag.search.tables import Tables


@dataclass(frozen=True)
class Priors:
    """P(template | prediction) is its own seen part plus `inner_backoff` times its inner group's prior."""

    tables: Tables
    option: np.ndarray
    inner_option: np.ndarray  # normalised over the options that may follow a prediction
    inner_backoff: np.ndarray
    seen_prediction: np.ndarray
    seen_template: np.ndarray
    seen_share: np.ndarray

    @cached_property
    def inner_group(self) -> np.ndarray:
        """The group of the site at which a word attaches inside each prediction."""
        return self.tables.move_inner_group[self.tables.prediction_move]

    @cached_property
    def _parts(self) -> tuple[Any, Any]:
        tables, used = self.tables, self.tables.option_is_inner
        inside, row = np.unique(self.inner_group, return_inverse=True)
        where = tables.option_group[used], tables.option_outcome[used]
        groups = sparse.csr_array(
            (self.inner_option[used], where), (len(tables.group_options), tables.templates)
        )
        where = self.seen_prediction, self.seen_template
        seen = sparse.csr_array((self.seen_share, where), (len(row), tables.templates))
        backoff = sparse.csr_array((self.inner_backoff, (np.arange(len(row)), row)), (len(row), len(inside)))
        mixture = sparse.hstack([sparse.eye_array(len(row)), backoff], "csr", np.float32)
        return mixture, sparse.vstack([seen, groups[inside]], "csr", np.float32)

    @cached_property
    def inner(self) -> Any:
        """P(template | prediction), as a sparse matrix with a row for each prediction."""
        return (self._parts[0] @ self._parts[1]).sorted_indices()

    def after_predictions(self, values: np.ndarray) -> np.ndarray:
        """`values @ inner.T`, by a shorter way."""
        return (self._parts[0] @ (self._parts[1] @ values.T)).T

    def inside_predictions(self, values: np.ndarray) -> np.ndarray:
        """`values @ inner`, by a shorter way."""
        return values @ self._parts[0] @ self._parts[1]

    def stored(self) -> dict[str, Any]:
        """The fields, as a model file keeps them."""
        return {name: getattr(self, name) for name in self.__dataclass_fields__ if name != "tables"}


def in_groups(tables: Tables, weights: np.ndarray) -> np.ndarray:
    """Weights of options, scaled to sum to 1 in each group."""
    total = np.bincount(tables.option_group, weights)[tables.option_group]
    return np.divide(weights, total, out=np.zeros(len(weights)), where=total > 0)
