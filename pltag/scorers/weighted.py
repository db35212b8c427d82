"""The scorer of a grammar written by hand: the trees that fit a site are chosen by weight."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from pltag.lexicon import Lexicon
from pltag.scorers.base import Word
from pltag.scorers.priors import Priors
from pltag.search.features import FEATURES
from pltag.tokens import Token


class _Sites(NamedTuple):
    priors: Priors
    passing: np.ndarray

    def options(self, group: int, rows: np.ndarray) -> np.ndarray:
        return np.tile(self.priors.option[self.priors.tables.options(group)], (len(rows), 1))


class WeightedScorer:
    """Knows only the words of its lexicon, and nothing of context, so it is its own `Reading`."""

    name = "weighted"

    def __init__(self, priors: Priors, lexicon: Lexicon, fields: dict[str, Any]) -> None:
        self._priors, self._lexicon, self.fields = priors, lexicon, fields
        self.vocabulary = lexicon.words

    def read(self, sentences: Sequence[Sequence[Token]]) -> "WeightedScorer":
        """Start on a batch."""
        return self

    def begin(self, time: int, sentences: int) -> None:
        """Earlier words make no difference."""

    def sites(self, features: np.ndarray, sentence: np.ndarray) -> _Sites:
        """Score sites by their slots alone."""
        return _Sites(self._priors, self.fields["slot_passing"][features[:, FEATURES.index("slot")]])

    def word(self, tokens: Sequence[Token], contexts: Sequence[int]) -> Word:
        """Each word's share of the weight of each template."""
        lexicon = self._lexicon
        likelihood = np.zeros((len(tokens), len(lexicon.templates)), np.float32)
        for row, token in enumerate(tokens):
            span = lexicon.span(token.form)
            templates = lexicon.entry_template[span]
            likelihood[row, templates] = lexicon.entry_count[span] / lexicon.template_count[templates]
        return Word(likelihood, np.zeros(len(tokens)), None)

    def next_words(self, weights: np.ndarray) -> np.ndarray:
        """No word is unknown."""
        lexicon = self._lexicon
        shares = lexicon.entry_count / lexicon.template_count[lexicon.entry_template]
        shape = len(lexicon.templates), len(lexicon.words) + 1
        return weights @ sparse.csr_array((shares, (lexicon.entry_template, lexicon.entry_word)), shape)
