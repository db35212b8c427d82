"""The record of one token, and how to get it."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from pltag.formalism.trees import anchor
from pltag.record.fields import Source, View, field
from pltag.record.history import History, Trees
from pltag.record.tables import Analyses, Continuations, Expectations, Steps
from pltag.search.beam import FRAGMENT_BITS, Transition
from pltag.search.forecast import forecast
from pltag.tokens import Token

if TYPE_CHECKING:
    from pltag.parser import Parser

T = TypeVar("T")
_ROUNDING = 1e-12  # a smaller probability is none


class Record(View):
    """What one token did to the parser. Each field is worked out when it is first read.

    The built-in linking functions are handed the records of a whole batch of sentences as one, in which a
    number is an array with a value for each. They are written so that they work either way.
    """

    @property
    def position(self) -> int:
        """The token's number in its sentence, from 1."""
        return self._step.time

    @property
    def decay(self) -> float:
        """d, the share of an expectation's strength that is left after each token."""
        return self._source.decay

    @field
    def token(self) -> np.ndarray:
        """As it was typed."""
        sentences = self._step.reader.sentences[: len(self._step.bits)]
        return np.array([tokens[self.position - 1].text for tokens in sentences], object)

    @field
    def surprisal(self) -> np.ndarray:
        """log2 1/P(token | the tokens before it), plus `recovery`."""
        return self._step.surprisal

    @field
    def recovery(self) -> np.ndarray:
        """The bits charged for giving up on the tree so far, if no analysis could take the token."""
        return FRAGMENT_BITS * self._step.broken

    @field
    def next_word_entropy(self) -> np.ndarray:
        """Of what follows, in bits: each known word, all unknown ones together, or the end."""
        from scipy.special import entr

        _, words, end = self._source.once(forecast)
        return (entr(words).sum(axis=1, dtype=np.float64) + entr(end)) / np.log(2)

    def following(self, n: int = 10) -> list[tuple[str, str, float]]:
        """The `n` likeliest next words, and then as many tags, each as its kind, text and probability.

        The kinds are "word" and "category"; among the words may be "unknown" and "end", which have no text.
        """
        self._source.check()
        templates, words, end = (values[self._only or 0] for values in self._source.once(forecast))
        parser = self._source.history.parser
        vocabulary, tags = parser._search.scorer.vocabulary, defaultdict[str, float](float)
        found = [("word", vocabulary[i], float(words[i])) for i in np.argsort(-words[:-1], kind="stable")[:n]]
        found += [("unknown", "", float(words[-1])), ("end", "", float(end))]
        for template in np.flatnonzero(templates > _ROUNDING).tolist():
            tags[anchor(parser._lexicon.templates[template]).category] += float(templates[template])
        kinds = found, [("category", *tag) for tag in tags.items()]
        found = [row for rows in kinds for row in sorted(rows, key=lambda row: -row[2])[:n]]
        return [row for row in found if row[2] > _ROUNDING]

    @property
    def analyses(self) -> Analyses:
        """The analyses before the token."""
        return Analyses(self._source, self._only)

    @property
    def continuations(self) -> Continuations:
        """The analyses after it."""
        return Continuations(self._source, self._only)

    @property
    def steps(self) -> Steps:
        """The ways from the ones to the others."""
        return Steps(self._source, self._only)

    @property
    def expectations(self) -> Expectations:
        """The expectations before it, and their fates."""
        return Expectations(self._source, self._only)

    @property
    def trees(self) -> Trees:
        """The prefix trees of the leading continuations, which take longer to get than all the rest."""
        return Trees(self._source, self._only)


def each(batch: Record) -> list[Record]:
    """The record of each sentence in a batch's."""
    return [Record(batch._source, sentence) for sentence in range(len(batch._step.bits))]


def measure(
    parser: "Parser",
    sentences: Sequence[Sequence[Token]],
    decay: float,
    read: Callable[[Record], Sequence[T]],
) -> list[list[tuple[T, bool]]]:
    """For each token, its sentence's item of `read(the batch's record)`, and whether it needed recovery."""

    def observer() -> Callable[[Transition], Sequence[T]]:
        history = History(parser)

        def observe(step: Transition) -> Sequence[T]:
            history.add(step)
            source = Source(step, history, decay)
            try:
                with np.errstate(divide="ignore", invalid="ignore"):  # an analysis may have no share left
                    return read(Record(source))
            finally:
                source.closed = True

        return observe

    return parser._search.observe(sentences, parser.beam, observer)
