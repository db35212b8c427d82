"""The tables of a record. Probabilities that can be tiny are given as surprisals, in bits."""

import numpy as np

from pltag.formalism.operations import VERIFICATION
from pltag.record.fields import Rows, Weighted, field
from pltag.search import expectations, lattice
from pltag.search import tables as t
from pltag.search.columns import COST, DUE, FILLER_COST, MILLIBITS, OPEN, SLOT, TIME


def _rank(sentence: np.ndarray) -> np.ndarray:
    """Each row's place in its sentence, from 0."""
    return np.arange(len(sentence)) - np.searchsorted(sentence, sentence)


class Analyses(Weighted):
    """The analyses before the token, the most probable first."""

    def _sentence(self) -> np.ndarray:
        return self._step.before.sentence

    @field
    def p(self) -> np.ndarray:
        """Its share of the beam before the token."""
        return self._step.before.mass

    @field
    def q(self) -> np.ndarray:
        """The share of its continuations after the token, before pruning."""
        return self.p * self._step.likelihood / self._step.probability[self._sentence()]

    @field
    def surprisal(self) -> np.ndarray:
        """log2 1/P(token | analysis); infinite if it cannot take the token."""
        return self._step.bits[self._sentence()] - np.log2(self._step.likelihood)

    @field
    def age(self) -> np.ndarray:
        """The age of its next obligatory expectation, or 1 if it has none."""
        rows = self._step.cells.rows
        due = rows[self._step.before.top, DUE]
        return np.where(rows[due, OPEN] > 0, self._step.time - rows[due, TIME], 1)


class Continuations(Weighted):
    """The analyses after the token that pruning left, the most probable first, and how each took it."""

    def _sentence(self) -> np.ndarray:
        return self._step.after.sentence

    def _match(self) -> expectations.Match:
        return self._source.once(expectations.matched)

    def _cell(self, column: int) -> np.ndarray:
        return self._step.cells.rows[self._match().cell, column]

    @field
    def q(self) -> np.ndarray:
        """Its share of the beam after the token."""
        return self._step.after.mass

    @field
    def operation(self) -> np.ndarray:
        """How the token's own tree attaches; "none" if it does not."""
        move = self._step.choices.move
        return np.where(move, np.array(t.OPERATIONS)[self._step.cells.tables.move_operation[move]], "none")

    @field
    def verifies(self) -> np.ndarray:
        """Whether that operation is a verification."""
        return self._step.cells.tables.does(self._step.choices.move, VERIFICATION)

    @field
    def predicted(self) -> np.ndarray:
        """Whether a prediction tree came first."""
        return self._step.choices.prediction >= 0

    @field
    def lexical_surprisal(self) -> np.ndarray:
        """log2 1/P(token | template)."""
        return self._step.bits[self._sentence()] - np.log2(self._step.choices.word)

    @field
    def nodes(self) -> np.ndarray:
        """How many nodes it matches at its site: all those of a prediction that it verifies, or else one."""
        cells = self._step.cells
        nodes = np.where(self.verifies, cells.tables.slot_size[self._cell(SLOT)], 1)
        return nodes * (cells.kind(self._match().cell) != t.IS_START)

    @field
    def age(self) -> np.ndarray:
        """Their age."""
        return self._match().age

    @field
    def prediction_surprisal(self) -> np.ndarray:
        """log2 1/P of the step that brought in the prediction that it verifies, or else 0."""
        return self.verifies * self._cell(COST) / MILLIBITS

    @field
    def gap_nodes(self) -> np.ndarray:
        """If it fills a gap, the trace and the nodes of its tree that owe it; or else 0."""
        return (self.gap_age > 0) * self._step.cells.moves.fills[self._step.choices.move]

    @field
    def gap_age(self) -> np.ndarray:
        """The age of that gap, or 0."""
        filler = self._match().filler
        return np.where(filler > 0, self._step.time - filler, 0)

    @field
    def filler_surprisal(self) -> np.ndarray:
        """log2 1/P of the step that brought in that gap's filler, or 0."""
        return (self.gap_age > 0) * self._cell(FILLER_COST) / MILLIBITS

    @field
    def added(self) -> np.ndarray:
        """By how many nodes the prefix tree grows. A trace counts as one."""
        size, choices = self._step.cells.moves.size, self._step.choices
        foreseen = self.predicted * (size[np.maximum(choices.prediction, 0)] - 1)
        return size[choices.move] + foreseen - self.nodes

    @field
    def open(self) -> np.ndarray:
        """How many open sites, predicted nodes and gaps it holds."""
        cells, after = self._step.cells, self._step.after
        holder, _ = expectations.open_gaps(cells, after)
        return cells.rows[after.top, OPEN] + np.bincount(holder, minlength=len(after.top))

    @field
    def entropy(self) -> np.ndarray:
        """Over the derivations that have merged into it, in bits."""
        return self._step.after.entropy


class Steps(Rows):
    """Every way from an analysis to a continuation."""

    def _edges(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        return self._source.once(lattice.edges)

    def _sentence(self) -> np.ndarray:
        return self._step.after.sentence[self._edges()[0]]

    @field
    def analysis(self) -> np.ndarray:
        """The row of `analyses` that it leaves."""
        return _rank(self._step.before.sentence)[self._step.walk.visits.analysis[self._edges()[1]]]

    @field
    def continuation(self) -> np.ndarray:
        """The row of `continuations` that it reaches."""
        return _rank(self._step.after.sentence)[self._edges()[0]]

    @field
    def share(self) -> np.ndarray:
        """The share of the beam that it brings there."""
        return self._edges()[2]

    @field
    def probability(self) -> np.ndarray:
        """P(structure | analysis): of reaching the site, and choosing the prediction and template."""
        after, visit, _ = self._edges()
        return self._step.walk.reach[visit] * self._step.choices.probability[after]


class Expectations(Rows):
    """The expectations held before the token, and their fates."""

    def _fates(self) -> expectations.Fates:
        return self._source.once(expectations.fates)

    def _sentence(self) -> np.ndarray:
        return self._fates().held.sentence

    def _names(self) -> np.ndarray:
        return np.array(self._step.cells.tables.labels.names, object)[self._fates().held.label]

    @field
    def kind(self) -> np.ndarray:
        """One of "substitution", "predicted", "gap", "adjunction" and "root"."""
        return self._names()[:, 0]

    @field
    def category(self) -> np.ndarray:
        """The node's label."""
        return self._names()[:, 1]

    @field
    def timestamp(self) -> np.ndarray:
        """The token at which it was predicted or last touched."""
        return self._fates().held.time

    @field
    def age(self) -> np.ndarray:
        """The tokens since then."""
        return self._step.time - self.timestamp

    @field
    def probability(self) -> np.ndarray:
        """P(e): the share of the analyses that hold it; for an adjunction, the probability of making it."""
        return self._fates().held.probability

    @field
    def integrated(self) -> np.ndarray:
        """The share of the continuations that integrate it."""
        return self._fates().integrated

    @field
    def discarded(self) -> np.ndarray:
        """The share that it loses, as the analyses that held it lose theirs."""
        return self._fates().lost

    @field
    def defeated(self) -> np.ndarray:
        """The share lost by the analyses that had to meet it next. Each analysis counts under one."""
        return self._fates().defeated

    @field
    def kept(self) -> np.ndarray:
        """The share of the continuations that held it and do not integrate it."""
        return self._fates().kept
