"""The interface between the search and a scorer."""

from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from pltag.tokens import Token


class Word(NamedTuple):
    """One word of each sentence, as the templates see it. None of this depends on the analysis."""

    likelihood: np.ndarray  # P(word | template), to be multiplied by 2 ** -bits
    bits: np.ndarray
    tilt: np.ndarray | None  # how the words so far reweight P(template | prediction)


class Sites(Protocol):
    """A scorer's view of some sites."""

    @property
    def passing(self) -> np.ndarray:
        """The probability, or weight, of passing each, were it optional."""

    def options(self, group: int, rows: np.ndarray) -> np.ndarray:
        """For these sites, all of one group, weights in proportion to the probabilities of its options."""


class Reading(Protocol):
    """A scorer at work on a batch of sentences, longest first. Words are numbered from 1."""

    def begin(self, time: int, sentences: int) -> None:
        """Take in the word before word `time`, in the first `sentences`; no later word is looked at."""

    def sites(self, features: np.ndarray, sentence: np.ndarray) -> Sites:
        """Score sites from their `features.FEATURES`."""

    def word(self, tokens: Sequence[Token], contexts: Sequence[int]) -> Word:
        """Score a next token for each of the first sentences, given its `forms.case_contexts`."""

    def next_words(self, weights: np.ndarray) -> np.ndarray:
        """`weights @ P(word | template)` in each of the first sentences, whatever the word's letter case.

        There is a column for each word of the scorer's `vocabulary`, and a last one for all other words.
        """


class Scorer(Protocol):
    """A probability model for the choices of a derivation."""

    name: str
    fields: dict[str, Any]  # as a model file keeps them

    @property
    def vocabulary(self) -> Sequence[str]:
        """The forms of the words that it knows."""

    def read(self, sentences: Sequence[Sequence[Token]]) -> Reading:
        """Start on a batch."""
