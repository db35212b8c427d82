"""A language model of raw text, in NumPy: P(word | the words before it), with no thought of trees.

An LSTM and a layer above it make a *query*, which chooses among the vocabulary's units, and then among
the words of a cluster. `lexicon_induction.text` trains it.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from pltag.tokens import Token
from pltag.words.vocabulary import Vocabulary


class State(NamedTuple):
    """What the model holds after a word, with a row for each sentence."""

    word: np.ndarray
    hidden: np.ndarray
    query: np.ndarray
    memory: np.ndarray


def sigmoid(values: np.ndarray) -> np.ndarray:
    """The logistic function, in a form that cannot overflow."""
    return 0.5 * np.tanh(0.5 * values) + 0.5


def lstm_step(gates: np.ndarray, memory: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """An LSTM's next state and memory, from the inputs to its four gates."""
    enter, keep, new, show = np.split(gates, 4, axis=1)
    memory = sigmoid(keep) * memory + sigmoid(enter) * np.tanh(new)
    return sigmoid(show) * np.tanh(memory), memory


def softmax(logits: np.ndarray) -> np.ndarray:
    """Over the last axis, in place. Nothing falls so low that a product of a few of these would vanish."""
    logits -= logits.max(axis=-1, keepdims=True)
    np.exp(np.maximum(logits, -28, out=logits), out=logits)
    logits /= logits.sum(axis=-1, keepdims=True)
    return logits


class LanguageModel:
    """Reads a batch of sentences one word at a time."""

    def __init__(self, fields: dict[str, Any]) -> None:
        self.vocabulary = vocabulary = Vocabulary(fields["words"], fields["frequent"], fields["size"])
        self._scale, self._members = fields["input_scale"], fields["member_vectors"]
        self._w = w = {
            name: value.astype(np.float32)
            for name, value in fields.items()
            if isinstance(value, np.ndarray) and name != "member_vectors"
        }
        self._gates = np.hstack([w.pop("lstm.weight_ih_l0"), w.pop("lstm.weight_hh_l0")]).T
        self._gate_bias = w["lstm.bias_ih_l0"] + w["lstm.bias_hh_l0"]
        self.code = lru_cache(maxsize=50_000)(vocabulary.code)
        self._cluster = lru_cache(maxsize=None)(self._read_cluster)

    def _read_cluster(self, cluster: int) -> tuple[np.ndarray, np.ndarray]:
        rows = slice(cluster * self.vocabulary.size, (cluster + 1) * self.vocabulary.size)
        return self._members[rows].astype(np.float32), self._w["member_bias"][rows]

    def _after(self, word: np.ndarray, hidden: np.ndarray, memory: np.ndarray) -> State:
        w = self._w
        hidden, memory = lstm_step(np.hstack([word, hidden]) @ self._gates + self._gate_bias, memory)
        above = np.maximum(np.hstack([word, hidden]) @ w["above.weight"].T + w["above.bias"], 0)
        return State(word, hidden, np.hstack([hidden, above]) @ w["query.weight"].T, memory)

    def start(self, sentences: int) -> State:
        """Before the first word."""
        nothing = np.zeros((1, len(self._gate_bias) // 4), np.float32)
        word = self._scale * self._w["unit_vectors"][[self.vocabulary.end]]
        return State(*(part.repeat(sentences, axis=0) for part in self._after(word, nothing, nothing)))

    def read(self, state: State, tokens: Sequence[Token]) -> State:
        """After one more token in each of the first sentences."""
        w, count = self._w, len(tokens)
        unit, base, member = np.array([self.code(token.form) for token in tokens]).T
        word = w["unit_vectors"][unit] + w["case_vectors"][[token.case for token in tokens]]
        word[base >= 0] += w["unit_vectors"][base[base >= 0]]
        word[member >= 0] += self._members[member[member >= 0]].astype(np.float32) @ w["member_in.weight"].T
        return self._after(self._scale * word, state.hidden[:count], state.memory[:count])

    def units(self, query: np.ndarray) -> np.ndarray:
        """The probability of each unit."""
        return softmax(query @ self._w["unit_vectors"].T + self._w["unit_bias"])

    def member_query(self, query: np.ndarray) -> np.ndarray:
        """The query in the form that `members` takes."""
        return query @ self._w["member_query.weight"].T

    def members(self, cluster: int, member_query: np.ndarray) -> np.ndarray:
        """The probability of each word of a cluster, given that one of them comes."""
        vectors, bias = self._cluster(cluster)
        return softmax(member_query @ vectors.T + bias)
