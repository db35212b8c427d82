"""The small network by which the neural scorers judge a site, in NumPy.

Its first layer is a sum of table rows, one for each feature: embeddings for the site's trees and slots, and
projections of what the scorer made of the words that the site points to, and of the last word.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from scipy import sparse

from pltag.search.arrays import offsets
from pltag.search.features import WORD_FEATURES
from pltag.search.tables import Tables
from pltag.tokens import Token

_BLOCK = 256  # sites scored at once, so that they stay in the cache


def picker(rows: np.ndarray, size: int) -> Any:
    """The sparse matrix that turns a table of `size` rows into `table[rows].sum(axis=1)`, without copies."""
    starts = np.arange(0, rows.size + 1, rows.shape[1], dtype=np.int32)
    return sparse.csr_array((np.ones(rows.size, np.float32), rows.ravel(), starts), (len(rows), size))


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
        return np.vstack([vectors.T, self.weights["option_bias"][options]])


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

    def read(self, features: np.ndarray, sentence: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each site, its last layer with a 1 after it, and the log odds of passing it."""
        network, w = self._network, self._network.weights
        last = np.full(len(features), self._time - 1, np.int32)
        words = np.column_stack([features[:, WORD_FEATURES], last])
        words = (words + self._starts[sentence, None]) * self._roles + np.arange(self._roles, dtype=np.int32)
        symbols = features[:, : WORD_FEATURES.start] + network.feature_starts
        projections = self._projections.reshape(-1, len(w["now_bias"]))
        hidden = np.ones((len(features), len(w["hidden_bias"]) + 1), np.float32)
        passing = np.empty(len(features), np.float32)
        for start in range(0, len(features), _BLOCK):
            block = slice(start, start + _BLOCK)
            first = picker(symbols[block], len(network.features)) @ network.features
            first += picker(words[block], len(projections)) @ projections
            np.maximum(first, 0, out=first)
            second = first @ w["hidden"]
            second += w["hidden_bias"]
            hidden[block, :-1] = np.maximum(second, 0, out=second)
            passing[block] = second @ w["pass"] + first @ w["pass_direct"]
        return hidden, passing.astype(np.float64) + w["pass_bias"]
