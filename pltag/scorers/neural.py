"""The neural scorer, in NumPy: an LSTM reads the words so far, and a small network scores each site.

The LSTM also reweights the word model, by exp(u_word · h), and the choice of template after a prediction.
"""

from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from scipy import sparse

from pltag.scorers.base import Word
from pltag.scorers.known import KnownWords
from pltag.scorers.priors import Priors
from pltag.scorers.sites import JudgedSites, SiteNetwork, SiteReader, Tilt, floats, picker
from pltag.tokens import Token
from pltag.words import forms, totals
from pltag.words.language_model import lstm_step
from pltag.words.model import OpenWords


def word_parts(words: OpenWords, form: str) -> list[str]:
    """The names of the vectors that add up to a word's; the first three also make its output vector."""
    kin = [clue[-1] for clue in forms.clues(form, 0.0, words.general) if clue.startswith("kin")]
    return [
        f"word {form}",
        f"stem {forms.stem(form.rpartition('-')[2] or form)}",
        f"end {form[-3:]}",
        f"class {words.word_class(form)}",
        f"kin {forms.suffix(form)} {''.join(kin)}",
    ]


class NeuralScorer:
    """`lexicon_induction.neural` trains the fields."""

    name = "neural"

    def __init__(self, priors: Priors, words: OpenWords, fields: dict[str, Any]) -> None:
        self.tables, self.words, self.fields = priors.tables, words, fields
        self.weights = w = floats(fields)
        self.network = SiteNetwork(self.tables, w)
        own = picker(fields["unit_parts"], len(w["part_vectors"])) @ w["part_vectors"]
        self.units = np.column_stack([np.concatenate([own, w["class_vectors"]]), w["unit_bias"]])
        shape = len(fields["mass_rows"]) - 1, len(self.units)
        self.masses = sparse.csr_array((w["mass"], fields["mass_unit"], fields["mass_rows"]), shape)
        self.tilt = Tilt(priors, w)
        self._parts = {part: i for i, part in enumerate(fields["parts"])}
        self.vector = lru_cache(maxsize=20_000)(self._vector)

    def _vector(self, form: str) -> tuple[np.ndarray, int]:
        """A word's input vector, and the unit of its class."""
        rows = [self._parts.get(part, 0) for part in word_parts(self.words, form)]
        unit = len(self.fields["unit_parts"]) + self.words.word_class(form)
        return self.weights["part_vectors"][rows].sum(axis=0), unit

    @property
    def vocabulary(self) -> list[str]:
        """The treebank's words."""
        return self.words.lexicon.words

    @cached_property
    def known(self) -> KnownWords:
        """Their masses."""
        return KnownWords(self.words, self.tables.templates, len(self.fields["unit_parts"]))

    def read(self, sentences: Sequence[Sequence[Token]]) -> "_Reading":
        """Start on a batch."""
        return _Reading(self, sentences)


class _Reading:
    def __init__(self, scorer: NeuralScorer, sentences: Sequence[Sequence[Token]]) -> None:
        w = scorer.weights
        self._scorer, self._sentences, self._sites = scorer, sentences, SiteReader(scorer.network, sentences)
        self._state = np.zeros((len(sentences), len(w["now"])), np.float32)
        self._memory = self._state.copy()

    def begin(self, time: int, sentences: int) -> None:
        scorer, w = self._scorer, self._scorer.weights
        if time == 1:
            inputs = np.tile(w["case_vectors"][-1] + 5 * w["part_vectors"][0], (sentences, 1))
        else:
            tokens = [sentence[time - 2] for sentence in self._sentences[:sentences]]
            inputs = w["case_vectors"][[token.case for token in tokens]]
            inputs += [scorer.vector(token.form)[0] for token in tokens]
        gates = np.hstack([inputs, self._state[:sentences]]) @ w["lstm"] + w["lstm_bias"]
        self._state, self._memory = lstm_step(gates, self._memory[:sentences])
        self._sites.note(time, np.hstack([inputs, self._state]) @ w["summary"], self._state)

    def sites(self, features: np.ndarray, sentence: np.ndarray) -> JudgedSites:
        return self._sites.read(features, sentence)

    def _unit_weights(self, state: np.ndarray) -> np.ndarray:
        """How each sentence so far reweights each unit of the vocabulary; a column for each sentence."""
        query = state @ self._scorer.weights["word_query"]
        weights = self._scorer.units @ np.column_stack([query, np.ones(len(state), np.float32)]).T
        return np.exp(np.clip(weights, -30, 30, out=weights), out=weights)

    def next_words(self, weights: np.ndarray) -> np.ndarray:
        scorer, units = self._scorer, self._unit_weights(self._state[: len(weights)])
        return scorer.known.mixed(weights, 1 / totals.totals(scorer.words, scorer.masses @ units).T, units)

    def word(self, tokens: Sequence[Token], contexts: Sequence[int]) -> Word:
        scorer, words = self._scorer, self._scorer.words
        state = self._state[: len(tokens)]
        weights = self._unit_weights(state)
        by_tag = np.empty((len(tokens), len(words.tags)), np.float32)
        for row, token in enumerate(tokens):
            by_tag[row] = weights[scorer.vector(token.form)[1], row]
            number = words.lexicon.index.get(token.form, len(weights))
            if number < len(scorer.fields["unit_parts"]):
                by_tag[row, words.masses(token.form).seen] = weights[number, row]
        scale = by_tag.take(words.entry_tag, axis=1) / totals.totals(words, scorer.masses @ weights).T
        return Word(*words.likelihood(tokens, contexts, scale, scorer.tables.templates), scorer.tilt(state))
