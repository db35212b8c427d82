"""The word-synchronous beam, for a batch of sentences at once.

Derivations that arrive at the same fringe have the same future, so they travel as one *analysis* with their
probabilities summed. The prefix probability is summed before pruning, and the beam renormalised after it.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import numpy as np

from pltag.errors import PltagError
from pltag.lexicon import Lexicon
from pltag.scorers.base import Reading, Scorer, Word
from pltag.scorers.priors import Priors
from pltag.search.arrays import best_of, offsets, top_of
from pltag.search.cells import FIRST, Cells
from pltag.search.choices import Choices, Lookahead, Walk
from pltag.search.moves import Moves
from pltag.tokens import Token
from pltag.words.forms import case_contexts

FRAGMENT_BITS = 20.0  # for giving up on the tree so far, and again for a word that no tree can take
WIDER = 8  # how much wider the beam is on a second try
_BATCH_STATES = 30_000  # analyses searched at once
_BATCH_TOKENS = 16_000  # bounds the scorer's memory
T = TypeVar("T")


class Beam(NamedTuple):
    """The analyses of each sentence in turn, the most probable first."""

    sentence: np.ndarray
    top: np.ndarray
    last_tree: np.ndarray
    mass: np.ndarray  # its share of its sentence's beam
    best: np.ndarray  # the logarithm of the share of its most probable derivation
    entropy: np.ndarray  # over its derivations, in bits


class Reader:
    """A scorer's reading of a batch. A forecast may move it on to the next word before the search does."""

    def __init__(self, priors: Priors, scorer: Scorer, sentences: Sequence[Sequence[Token]]) -> None:
        self.priors, self.sentences, self._reading, self._time = priors, sentences, scorer.read(sentences), 0

    def before(self, time: int, sentences: int) -> Reading:
        """The reading of the first `sentences`, ready for word `time`."""
        if time > self._time:
            self._reading.begin(time, sentences)
            self._time = time
        return self._reading


@dataclass(frozen=True)
class Transition:
    """All that one word of each sentence did. Its cell numbers hold until the next transition."""

    time: int
    reader: Reader
    cells: Cells
    before: Beam
    walk: Walk
    likelihood: np.ndarray  # P(word | analysis) before the word, to be multiplied by 2 ** -bits
    probability: np.ndarray  # of each sentence's word, likewise
    bits: np.ndarray
    broken: np.ndarray  # sentences in which no analysis could take the word
    after: Beam
    choices: Choices  # how each analysis after the word came about
    arrival: np.ndarray  # the visit by which its most probable derivation came
    kept: np.ndarray  # the share of each sentence's mass that pruning left

    @property
    def surprisal(self) -> np.ndarray:
        """Of each sentence's word, in bits."""
        return self.bits + FRAGMENT_BITS * self.broken - np.log2(self.probability)

    def total(self, beam: Beam, values: np.ndarray) -> np.ndarray:
        """The sum of one value for each analysis, by sentence."""
        return np.bincount(beam.sentence, values, len(self.bits))


class Search:
    """Searches sentences with one model. The `lexicon` changes no probability: it tells where gaps are."""

    def __init__(self, priors: Priors, scorer: Scorer, lexicon: Lexicon | None = None) -> None:
        self.priors, self.scorer, self.tables = priors, scorer, priors.tables
        self.moves = Moves(self.tables, lexicon)

    def transitions(
        self, sentences: Sequence[Sequence[Token]], width: int, ends: bool
    ) -> Iterator[Transition]:
        """The transition at each position, for sentences longest first. The end may count as a word."""
        lengths = np.array([len(tokens) for tokens in sentences])
        contexts = [case_contexts(tokens) for tokens in sentences]
        cells, count = Cells(self.tables, self.moves), len(sentences)
        reader = Reader(self.priors, self.scorer, sentences)
        tops, trees = np.full(count, FIRST), np.full(count, cells.no_tree)
        beam = Beam(np.arange(count), tops, trees, np.ones(count), np.zeros(count), np.zeros(count))
        for time in range(1, lengths[0] + ends + 1):
            words, active = int((lengths >= time).sum()), int((lengths + ends >= time).sum())
            beam = Beam(*(column[: np.searchsorted(beam.sentence, active)] for column in beam))
            if cells.size > 8 * _BATCH_STATES + 16 * len(beam.top):
                beam = beam._replace(top=cells.collect(beam.top))
            # Some BLAS builds raise these flags on unused lanes, so the result is checked instead.
            with np.errstate(all="ignore"):
                reading = reader.before(time, active)
                word = Word(np.zeros((0, self.tables.templates), np.float32), np.zeros(0), None)
                if words:
                    tokens = [sentences[i][time - 1] for i in range(words)]
                    word = reading.word(tokens, [contexts[i][time - 1] for i in range(words)])
                ahead = Lookahead(self.priors, word, active)
                walk = Walk(cells, reading, beam.sentence, beam.top, beam.last_tree, beam.mass, time, ahead)
                broken = walk.probability == 0
                if broken[:words].any():  # the word starts a new fragment
                    tops = np.where(broken[beam.sentence] & (beam.sentence < words), FIRST, beam.top)
                    walk = Walk(cells, reading, beam.sentence, tops, beam.last_tree, beam.mass, time, ahead)
            if not np.isfinite(walk.probability).all():
                raise PltagError("the model gives a probability that is not a number, so it is unusable")
            transition = self._transition(time, reader, cells, beam, walk, ahead, broken, width)
            yield transition
            beam = transition.after

    def _transition(
        self,
        time: int,
        reader: Reader,
        cells: Cells,
        before: Beam,
        walk: Walk,
        ahead: Lookahead,
        broken: np.ndarray,
        width: int,
    ) -> Transition:
        tables, visits, stuck = self.tables, walk.visits, walk.probability == 0
        likelihood = np.where(stuck[before.sentence], 2**-FRAGMENT_BITS, walk.likelihood)
        probability = np.where(stuck, 2**-FRAGMENT_BITS, walk.probability)
        choices = walk.choices(width)
        sentence = walk.site_sentence[choices.site]
        share = walk.inflow[choices.site] * choices.probability * choices.word / probability[sentence]
        share[stuck[sentence]] = 1
        chosen = top_of(sentence, share, width)
        choices, sentence, share = (
            Choices(*(column[chosen] for column in choices)),
            sentence[chosen],
            share[chosen],
        )
        kept = np.bincount(sentence, share, len(stuck))

        visit, predicted = walk.site_visit[choices.site], choices.prediction >= 0
        cost = -np.log2(choices.outer)
        outer = np.where(predicted, choices.prediction, choices.move)
        tops = cells.apply(visits.cell[visit], visits.passed[visit], outer, time, cost)
        inside = cells.enter(tops[predicted], tables.move_inner[outer[predicted]])
        cost = -np.log2(choices.probability / choices.outer)[predicted]
        tops[predicted] = cells.apply(inside, np.zeros_like(inside), choices.move[predicted], time, cost)
        tops[stuck[sentence]] = FIRST

        sites = len(walk.inflow)
        with np.errstate(divide="ignore"):
            score = before.best[visits.analysis] + np.log(walk.reach)
        arrival = best_of(walk.site, score, sites)[choices.site]
        part = np.maximum(walk.flow / np.maximum(walk.inflow[walk.site], 1e-300), 1e-300)
        entropy = np.bincount(walk.site, part * (before.entropy[visits.analysis] - np.log2(part)), sites)
        mass = share / kept[sentence]
        best = score[arrival] + np.log(mass / walk.inflow[choices.site])
        after = Beam(sentence, tops, tables.move_tree[choices.move], mass, best, entropy[choices.site])
        return Transition(
            time,
            reader,
            cells,
            before,
            walk,
            likelihood,
            probability,
            ahead.bits,
            broken,
            after,
            choices,
            arrival,
            kept,
        )

    def _observed(
        self,
        sentences: Sequence[Sequence[Token]],
        width: int,
        observer: Callable[[], Callable[[Transition], Sequence[T]]],
        ends: bool,
    ) -> list[list[tuple[T, bool]]]:
        found: list[list[tuple[T, bool]]] = [[] for _ in sentences]
        order = sorted(range(len(sentences)), key=lambda i: -len(sentences[i]))
        batch = offsets([len(sentences[i]) for i in order])[:-1] // _BATCH_TOKENS
        size = min(max(_BATCH_STATES // width, 1), 400)
        for part in np.split(np.array(order, int), np.flatnonzero(np.diff(batch)) + 1):
            for numbers in np.array_split(part, -(-len(part) // size)) if len(part) else ():
                observe = observer()
                for step in self.transitions([sentences[i] for i in numbers], width, ends):
                    for number, item, broken in zip(
                        numbers, observe(step), step.broken.tolist(), strict=False
                    ):
                        found[number].append((item, broken))
        return found

    def observe(
        self,
        sentences: Sequence[Sequence[Token]],
        width: int,
        observer: Callable[[], Callable[[Transition], Sequence[T]]],
        ends: bool = False,
    ) -> list[list[tuple[T, bool]]]:
        """For each token, what a fresh `observer()` makes of its transition, and whether it needed recovery.

        If the beam dies, the sentence is searched again with a wider one. Earlier words keep what they had.
        """
        found = self._observed(sentences, width, observer, ends)
        dead = [i for i, items in enumerate(found) if any(broken for _, broken in items)]
        retried = self._observed([sentences[i] for i in dead], width * WIDER, observer, ends)
        for i, items in zip(dead, retried, strict=True):
            first = next(place for place, (_, broken) in enumerate(found[i]) if broken)
            found[i][first:] = [(items[first][0], True), *items[first + 1 :]]
        return found
