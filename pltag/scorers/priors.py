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

    @cached_property
    def columns(self) -> "Columns":
        """A column for each outcome."""
        return Columns(self, np.arange(self.tables.templates), self.tables.templates)

    def inside_predictions(self, values: np.ndarray) -> np.ndarray:
        """`values @ inner`, by a shorter way."""
        return values @ self._parts[0] @ self._parts[1]

    def stored(self) -> dict[str, Any]:
        """The fields, as a model file keeps them."""
        return {name: getattr(self, name) for name in self.__dataclass_fields__ if name != "tables"}


class Columns:
    """Where the outcomes stand in a scorer's arrays: `classes` of templates, predictions, and last the end.

    Templates that a scorer's words do not tell apart may share a class, which saves most of the work.
    """

    def __init__(self, priors: Priors, of_template: np.ndarray, classes: int) -> None:
        tables, self.classes = priors.tables, classes
        self.size = classes + tables.outcomes - tables.templates
        self.of_template = of_template[: tables.templates].astype(np.int64)
        self.of_outcome = np.concatenate([self.of_template, np.arange(classes, self.size)])
        self.of_option = self.of_outcome[tables.option_outcome]
        cells, ones = (np.arange(tables.templates), self.of_template), np.ones(tables.templates, np.float32)
        self.members = sparse.csr_array((ones, cells), (tables.templates, classes))
        self._mixture, self._parts = priors._parts[0], (priors._parts[1] @ self.members).sorted_indices()

    def after_predictions(self, values: np.ndarray) -> np.ndarray:
        """From a value for each class, each prediction's mean over the templates that may follow it."""
        return (self._mixture @ (self._parts @ values.T)).T


def in_groups(tables: Tables, weights: np.ndarray) -> np.ndarray:
    """Weights of options, scaled to sum to 1 in each group."""
    total = np.bincount(tables.option_group, weights)[tables.option_group]
    return np.divide(weights, total, out=np.zeros(len(weights)), where=total > 0)
