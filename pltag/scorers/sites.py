"""The small network by which the neural scorers judge a site, in NumPy.

Its first layer is a sum of table rows, one for each feature: embeddings for the site's trees and slots, and
projections of what the scorer made of the words that the site points to, and of the last word.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from pltag.scorers.priors import Priors
from pltag.search.arrays import offsets
from pltag.search.features import WORD_FEATURES
from pltag.search.tables import Tables
from pltag.tokens import Token
from pltag.words.language_model import sigmoid

_BLOCK = 256  # sites scored at once, so that they stay in the cache


def picker(rows: np.ndarray, size: int) -> Any:
    """The sparse matrix that turns a table of `size` rows into `table[rows].sum(axis=1)`, without copies."""
    starts = np.arange(0, rows.size + 1, rows.shape[1], dtype=np.int32)
    return sparse.csr_array((np.ones(rows.size, np.float32), rows.ravel(), starts), (len(rows), size))


def _sums(rows: np.ndarray, table: np.ndarray) -> Iterator[np.ndarray]:
    """`table[rows].sum(axis=1)`, block by block. Making a `picker` takes as long as using it."""
    picks = None
    for start in range(0, len(rows), _BLOCK):
        block = rows[start : start + _BLOCK]
        if picks is None or len(block) < _BLOCK:
            picks = picker(block, len(table))
        else:
            picks.indices = block.ravel().astype(picks.indices.dtype, copy=False)
        yield picks @ table


def floats(fields: dict[str, Any]) -> dict[str, np.ndarray]:
    """The weights among some fields, in the precision in which they are used."""
    return {
        name: value.astype(np.float32)
        for name, value in fields.items()
        if isinstance(value, np.ndarray) and value.dtype.kind == "f"
    }


def _feature_table(w: dict[str, np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """What each value of each feature adds to the first layer, and where each feature's rows start."""
    roles = [(w[f"{kind}_vectors"], role) for kind in ("tree", "slot") for role in w[f"{kind}_roles"]]
    starts = offsets([*(len(vectors) for vectors, _ in roles), *map(len, w["count_vectors"])])
    table = np.empty((starts[-1], len(w["now_bias"])), np.float32)
    for (vectors, role), start in zip(roles, starts, strict=False):
        np.matmul(vectors, role, out=table[start : start + len(vectors)])
    table[starts[len(roles)] :] = np.concatenate(w["count_vectors"])
    return table, starts[:-1].astype(np.int32)


class SiteNetwork:
    """The weights, which `lexicon_induction.neural.sites` trains."""

    def __init__(self, tables: Tables, weights: dict[str, np.ndarray]) -> None:
        self.tables, self.weights = tables, weights
        self.features, self.feature_starts = _feature_table(weights)
        self.layer = lru_cache(maxsize=None)(self._layer)

    def _layer(self, group: int) -> np.ndarray:
        """The output layer for one group's options; its last row is their biases."""
        options = self.tables.options(group)
        vectors = self.weights["outcome_vectors"][self.tables.option_outcome[options]]
        bias = self.weights["option_bias"][options]
        # Centring changes no probability, and keeps the highest logit from falling far below 0.
        return np.vstack([(vectors - np.exp(bias) @ vectors).T, bias])


class Tilt:
    """How the words so far reweight the choice of template after a prediction."""

    def __init__(self, priors: Priors, weights: dict[str, np.ndarray]) -> None:
        self._templates, self._inner = priors.tables.templates, np.unique(priors.inner.indices)
        self._query, self._vectors = weights["inner_query"], weights["outcome_vectors"][self._inner]

    def __call__(self, state: np.ndarray) -> np.ndarray:
        """Sentence × template."""
        tilt = np.zeros((len(state), self._templates), np.float32)
        tilt[:, self._inner] = np.exp(np.clip(state @ self._query @ self._vectors.T, -30, 30))
        return tilt


class JudgedSites(NamedTuple):
    """The network's `base.Sites`."""

    network: SiteNetwork
    hidden: np.ndarray  # each site's last layer, with a 1 after it
    passing: np.ndarray

    def options(self, group: int, rows: np.ndarray) -> np.ndarray:
        """Weights for the options of these sites, which are all of one group."""
        logits = self.hidden[rows] @ self.network.layer(group)
        return np.exp(logits.clip(-40, 70, out=logits), out=logits)


class SiteReader:
    """The network at work on a batch of sentences."""

    def __init__(self, network: SiteNetwork, sentences: Sequence[Sequence[Token]]) -> None:
        w, self._network, self._time = network.weights, network, 0
        self._starts = offsets([len(tokens) + 1 for tokens in sentences]).astype(np.int32)
        self._roles = w["word_roles"].shape[1] // len(w["now_bias"]) + 1
        self._projections = np.empty((self._starts[-1], self._roles, len(w["now_bias"])), np.float32)

    def note(self, time: int, summary: np.ndarray, now: np.ndarray) -> None:
        """Keep what the word before word `time` is to sites that point to it, and to the sites of `time`."""
        w, count, self._time = self._network.weights, len(summary), time
        here = self._starts[:count] + time - 1
        self._projections[here, :-1] = (summary @ w["word_roles"]).reshape(count, self._roles - 1, -1)
        self._projections[here, -1] = now @ w["now"] + w["now_bias"]

    def read(self, features: np.ndarray, sentence: np.ndarray) -> JudgedSites:
        """Judge sites from their features."""
        network, w = self._network, self._network.weights
        last = np.full(len(features), self._time - 1, np.int32)
        words = np.column_stack([features[:, WORD_FEATURES], last])
        words = (words + self._starts[sentence, None]) * self._roles + np.arange(self._roles, dtype=np.int32)
        symbols = features[:, : WORD_FEATURES.start] + network.feature_starts
        projections = self._projections.reshape(-1, len(w["now_bias"]))
        hidden = np.ones((len(features), len(w["hidden_bias"]) + 1), np.float32)
        passing = np.empty(len(features), np.float32)
        sums = zip(_sums(symbols, network.features), _sums(words, projections), strict=True)
        for number, (first, from_words) in enumerate(sums):
            block = slice(number * _BLOCK, (number + 1) * _BLOCK)
            first += from_words
            np.maximum(first, 0, out=first)
            second = first @ w["hidden"]
            second += w["hidden_bias"]
            hidden[block, :-1] = np.maximum(second, 0, out=second)
            passing[block] = second @ w["pass"] + first @ w["pass_direct"]
        return JudgedSites(network, hidden, sigmoid(passing.astype(np.float64) + w["pass_bias"]))
