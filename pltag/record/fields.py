"""Fields that are worked out on first use, once for a whole batch of sentences, and read by sentence."""

from collections.abc import Callable
from dataclasses import dataclass
from dataclasses import field as default
from typing import TYPE_CHECKING, Any

import numpy as np

from pltag.errors import PltagError
from pltag.search.beam import Transition

if TYPE_CHECKING:
    from pltag.record.history import History


@dataclass
class Source:
    """What one token of each sentence did. The search reuses its cells, so it is `closed` afterwards."""

    step: Transition
    history: "History"
    decay: float
    known: dict[Callable, Any] = default(default_factory=dict)
    closed: bool = False

    def check(self) -> None:
        """Refuse to be read once it is closed."""
        if self.closed:
            raise PltagError("a record can be read only during the call that it is given to")

    def once(self, compute: Callable[[Transition], Any]) -> Any:
        """`compute(step)`, remembered."""
        if compute not in self.known:
            self.known[compute] = compute(self.step)
        return self.known[compute]


class View:
    """One sentence's part of a source, or with None the whole."""

    def __init__(self, source: Source, sentence: int | None = None) -> None:
        self._source, self._step, self._only = source, source.step, sentence

    def _part(self, values: np.ndarray) -> Any:
        return values if self._only is None else values.item(self._only)


def _whole(view: View, compute: Callable[[Any], np.ndarray]) -> np.ndarray:
    source = view._source
    source.check()
    if compute not in source.known:
        source.known[compute] = values = np.asarray(compute(type(view)(source))).view()
        values.flags.writeable = False  # it may be the search's own
    return source.known[compute]


def field(compute: Callable[[Any], np.ndarray]) -> Any:
    """A property whose method computes it for the whole batch."""
    return property(lambda view: view._part(_whole(view, compute)), doc=compute.__doc__)


class Rows(View):
    """A table whose columns are NumPy arrays."""

    def _sentence(self) -> np.ndarray:
        """Each row's sentence, in ascending order."""
        raise NotImplementedError

    def _bounds(self) -> np.ndarray:
        return np.searchsorted(self._sentence(), np.arange(len(self._step.bits) + 1))

    def _part(self, values: np.ndarray) -> np.ndarray:
        if self._only is None:
            return values
        key = type(self)
        if key not in self._source.known:
            self._source.known[key] = self._bounds().tolist()
        return values[slice(*self._source.known[key][self._only : self._only + 2])]

    def __len__(self) -> int:
        return len(self._part(self._sentence()))

    def sum(self, values: Any) -> Any:
        """The sum of one value for each row."""
        values = np.broadcast_to(values, len(self))
        if self._only is None:
            return np.bincount(self._sentence(), values, len(self._step.bits))
        return values.sum(dtype=np.float64)

    def log2_sum(self, logarithms: np.ndarray) -> Any:
        """log2 Σ 2 ** value, without overflow."""
        if self._only is not None:
            return np.logaddexp2.reduce(logarithms)
        found = np.full(len(self._step.bits), -np.inf)
        np.logaddexp2.at(found, self._sentence(), logarithms)
        return found


class Weighted(Rows):
    """Rows that each have a share `q`."""

    q: Any

    def mean(self, values: Any) -> Any:
        """Σ q · value. A row whose q is 0 adds nothing, even if its value is infinite."""
        return self.sum(self.q * np.where(self.q > 0, values, 0))
