"""The neural scorer, in NumPy: an LSTM reads the words so far, and a small network scores each site.

The first layer of the site network is a sum of table rows, one for each feature: embeddings for its trees
and slots, and projections of the LSTM's state at the words that it points to. The LSTM also reweights the
word model, by exp(u_word · h), and the choice of template after a prediction.
"""

from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from scipy import sparse

from pltag.scorers.base import Word
from pltag.scorers.known import KnownWords
from pltag.scorers.priors import Priors
from pltag.search.arrays import offsets
from pltag.search.features import WORD_FEATURES
from pltag.tokens import Token
from pltag.words import forms, totals
from pltag.words.model import OpenWords

_BLOCK = 256  # sites scored at once, so that they stay in the cache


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


def _feature_table(w: dict[str, np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """What each value of each feature adds to the first layer, and where each feature's rows start."""
    roles = [(w[f"{kind}_vectors"], role) for kind in ("tree", "slot") for role in w[f"{kind}_roles"]]
    starts = offsets([*(len(vectors) for vectors, _ in roles), *map(len, w["count_vectors"])])
    table = np.empty((starts[-1], len(w["now_bias"])), np.float32)
    for (vectors, role), start in zip(roles, starts, strict=False):
        np.matmul(vectors, role, out=table[start : start + len(vectors)])
    table[starts[len(roles)] :] = np.concatenate(w["count_vectors"])
    return table, starts[:-1].astype(np.int32)


class NeuralScorer:
    """`lexicon_induction.neural` trains the fields."""

    name = "neural"

    def __init__(self, priors: Priors, words: OpenWords, fields: dict[str, Any]) -> None:
        self.tables, self.words, self.fields = priors.tables, words, fields
        self.weights = w = {
            name: value.astype(np.float32)
            for name, value in fields.items()
            if isinstance(value, np.ndarray) and value.dtype.kind == "f"
        }
        self.features, self.feature_starts = _feature_table(w)
        own = picker(fields["unit_parts"], len(w["part_vectors"])) @ w["part_vectors"]
        self.units = np.column_stack([np.concatenate([own, w["class_vectors"]]), w["unit_bias"]])
        shape = len(fields["mass_rows"]) - 1, len(self.units)
        self.masses = sparse.csr_array((w["mass"], fields["mass_unit"], fields["mass_rows"]), shape)
        self.inner = np.unique(priors.inner.indices)
        self.inner_vectors = w["outcome_vectors"][self.inner]
        self._parts = {part: i for i, part in enumerate(fields["parts"])}
        self.vector = lru_cache(maxsize=20_000)(self._vector)
        self.layer = lru_cache(maxsize=None)(self._layer)

    def _vector(self, form: str) -> tuple[np.ndarray, int]:
        """A word's input vector, and the unit of its class."""
        rows = [self._parts.get(part, 0) for part in word_parts(self.words, form)]
        unit = len(self.fields["unit_parts"]) + self.words.word_class(form)
        return self.weights["part_vectors"][rows].sum(axis=0), unit

    def _layer(self, group: int) -> np.ndarray:
        """The output layer for one group's options; its last row is their biases."""
        options = self.tables.options(group)
        vectors = self.weights["outcome_vectors"][self.tables.option_outcome[options]]
        bias = self.weights["option_bias"][options]
        # Centring changes no probability, and keeps the highest logit from falling far below 0.
        return np.vstack([(vectors - np.exp(bias) @ vectors).T, bias])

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


def picker(rows: np.ndarray, size: int) -> Any:
    """The sparse matrix that turns a table of `size` rows into `table[rows].sum(axis=1)`, without copies."""
    starts = np.arange(0, rows.size + 1, rows.shape[1], dtype=np.int32)
    return sparse.csr_array((np.ones(rows.size, np.float32), rows.ravel(), starts), (len(rows), size))


def _sigmoid(values: np.ndarray) -> np.ndarray:
    return 0.5 * np.tanh(0.5 * values) + 0.5


class _Reading:
    def __init__(self, scorer: NeuralScorer, sentences: Sequence[Sequence[Token]]) -> None:
        w = scorer.weights
        self._scorer, self._sentences, self._time = scorer, sentences, 0
        self._starts = offsets([len(tokens) + 1 for tokens in sentences]).astype(np.int32)
        self._roles = w["word_roles"].shape[1] // len(w["now_bias"]) + 1
        self._projections = np.empty((self._starts[-1], self._roles, len(w["now_bias"])), np.float32)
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
        enter, keep, new, show = np.split(gates, 4, axis=1)
        self._memory = _sigmoid(keep) * self._memory[:sentences] + _sigmoid(enter) * np.tanh(new)
        self._state, self._time = _sigmoid(show) * np.tanh(self._memory), time
        summary = np.hstack([inputs, self._state]) @ w["summary"]
        here = self._starts[:sentences] + time - 1
        self._projections[here, :-1] = (summary @ w["word_roles"]).reshape(sentences, self._roles - 1, -1)
        self._projections[here, -1] = self._state @ w["now"] + w["now_bias"]

    def sites(self, features: np.ndarray, sentence: np.ndarray) -> "_Sites":
        scorer, w = self._scorer, self._scorer.weights
        words = np.column_stack(
            [features[:, WORD_FEATURES], np.full(len(features), self._time - 1, np.int32)]
        )
        words = (words + self._starts[sentence, None]) * self._roles + np.arange(self._roles, dtype=np.int32)
        symbols = features[:, : WORD_FEATURES.start] + scorer.feature_starts
        projections = self._projections.reshape(-1, len(w["now_bias"]))
        hidden = np.ones((len(features), len(w["hidden_bias"]) + 1), np.float32)
        passing = np.empty(len(features), np.float32)
        for start in range(0, len(features), _BLOCK):
            block = slice(start, start + _BLOCK)
            first = picker(symbols[block], len(scorer.features)) @ scorer.features
            first += picker(words[block], len(projections)) @ projections
            np.maximum(first, 0, out=first)
            second = first @ w["hidden"]
            second += w["hidden_bias"]
            hidden[block, :-1] = np.maximum(second, 0, out=second)
            passing[block] = second @ w["pass"] + first @ w["pass_direct"]
        return _Sites(scorer, hidden, _sigmoid(passing.astype(np.float64) + w["pass_bias"]))

    def _unit_weights(self, state: np.ndarray) -> np.ndarray:
        """How each sentence so far reweights each unit of the vocabulary; a column for each sentence."""
        query = state @ self._scorer.weights["word_query"]
        weights = self._scorer.units @ np.column_stack([query, np.ones(len(state), np.float32)]).T
        return np.exp(np.clip(weights, -30, 30, out=weights), out=weights)

    def next_words(self, weights: np.ndarray) -> np.ndarray:
        scorer, units = self._scorer, self._unit_weights(self._state[: len(weights)])
        return scorer.known.mixed(weights, 1 / totals.totals(scorer.words, scorer.masses @ units).T, units)

    def word(self, tokens: Sequence[Token], contexts: Sequence[int]) -> Word:
        scorer, w, words = self._scorer, self._scorer.weights, self._scorer.words
        state = self._state[: len(tokens)]
        weights = self._unit_weights(state)
        by_tag = np.empty((len(tokens), len(words.tags)), np.float32)
        for row, token in enumerate(tokens):
            by_tag[row] = weights[scorer.vector(token.form)[1], row]
            number = words.lexicon.index.get(token.form, len(weights))
            if number < len(scorer.fields["unit_parts"]):
                by_tag[row, words.masses(token.form).seen] = weights[number, row]
        scale = by_tag.take(words.entry_tag, axis=1) / totals.totals(words, scorer.masses @ weights).T
        tilt = np.zeros((len(tokens), scorer.tables.templates), np.float32)
        tilt[:, scorer.inner] = np.exp(np.clip(state @ w["inner_query"] @ scorer.inner_vectors.T, -30, 30))
        return Word(*words.likelihood(tokens, contexts, scale, scorer.tables.templates), tilt)


class _Sites:
    joint = False

    def __init__(self, scorer: NeuralScorer, hidden: np.ndarray, passing: np.ndarray) -> None:
        self._scorer, self._hidden, self.passing = scorer, hidden, passing

    def options(self, group: int, rows: np.ndarray) -> np.ndarray:
        logits = self._hidden[rows] @ self._scorer.layer(group)
        return np.exp(logits.clip(-40, 70, out=logits), out=logits)
