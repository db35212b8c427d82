"""The trees behind a record, rebuilt from back-pointers for as long as somebody asks for them."""

from typing import TYPE_CHECKING

import numpy as np

from pltag.analysis import PrefixTree
from pltag.formalism.dependencies import Attached, attached
from pltag.formalism.embedding import depth
from pltag.record.fields import Weighted, field
from pltag.search.arrays import runs
from pltag.search.beam import Transition
from pltag.search.lattice import Edge, Layer
from pltag.tokens import Token

if TYPE_CHECKING:
    from pltag.parser import Parser

LEAST = 0.001  # a continuation with a smaller share gets no tree, unless it leads


class _Derivation:
    """An analysis's most probable derivation: the one before it and one more edge, until it is replayed."""

    __slots__ = ("before", "token", "edge", "state")

    def __init__(self, before: "_Derivation | None", token: Token, edge: Edge) -> None:
        self.before, self.token, self.edge = before, token, edge
        self.state: Attached | None = None


class History:
    """The derivations of one batch."""

    def __init__(self, parser: "Parser") -> None:
        self.parser = parser
        self._layers: list[Layer] = []  # those since trees were last asked for
        self._last: list[_Derivation] = []

    def add(self, step: Transition) -> None:
        """Take in one more token of each sentence."""
        self._layers.append(Layer(step, None, False))

    def replayed(self, step: Transition, analyses: np.ndarray) -> list[Attached]:
        """The states of some analyses after the latest token."""
        for layer in self._layers:
            owners = np.repeat(np.arange(len(layer.bounds) - 1), np.diff(layer.bounds))
            columns = owners, layer.parent, layer.passed, layer.prediction, layer.move
            self._last = [
                _Derivation(
                    self._last[parent] if layer.time > 1 else None,
                    step.reader.sentences[sentence][layer.time - 1],
                    Edge(*edge),
                )
                for sentence, parent, *edge in zip(*(column.tolist() for column in columns), strict=True)
            ]
        self._layers = []
        return [self._state(self._last[analysis]) for analysis in analyses.tolist()]

    def _state(self, last: _Derivation | None) -> Attached:
        waiting = []
        while last and not last.state:
            waiting.append(last)
            last = last.before
        state = last.state if last and last.state else Attached()
        for derivation in reversed(waiting):
            state = derivation.state = attached(state, self.parser._step(derivation.token, derivation.edge))
            derivation.before = None
        return state


def _leading(step: Transition) -> np.ndarray:
    wanted = step.after.mass >= LEAST
    wanted[runs(step.after.sentence)[:-1]] = True
    return np.flatnonzero(wanted)


class Trees(Weighted):
    """The continuations with a share of 0.001 or more, each as its most probable derivation."""

    def _sentence(self) -> np.ndarray:
        return self._step.after.sentence[self._source.once(_leading)]

    def _states(self) -> list[Attached]:
        return self._source.history.replayed(self._step, self._source.once(_leading))

    @field
    def q(self) -> np.ndarray:
        """Its share among these."""
        mass = self._step.after.mass[self._source.once(_leading)]
        return mass / self.sum(mass)[self._sentence()]

    @field
    def tree(self) -> np.ndarray:
        """The `PrefixTree`; after a recovery, of the last fragment."""
        return np.array([PrefixTree(state.tree) for state in self._states() if state.tree], object)

    @field
    def referent(self) -> np.ndarray:
        """Whether the token is a new discourse referent: a noun or a finite verb."""
        return np.array([state.referents[-1] > state.referents[-2] for state in self._states()])

    @field
    def crossed(self) -> np.ndarray:
        """The new discourse referents that lie between the token and each earlier word that it is tied to."""
        return np.array([state.crossed for state in self._states()])

    @field
    def depth(self) -> np.ndarray:
        """How many centre-embedded clauses are unfinished."""
        return np.array([depth(state.tree) for state in self._states() if state.tree])
