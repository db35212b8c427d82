"""Shares out a language model's probability among the templates that a word can anchor.

A template's *class* is what it asks of its word: a tag, and for a verb the voice and the complements.
Each word has a share Q(class | word) of each class, and the words so far, h, favour some tags by g(tag | h):

    P(word, class | h) = P(word | h) · Q(class | word) · g(tag | h) / (the sum of Q · g over the classes)

Dividing by P(class | h), the sum over all words, gives P(word | class, h). To keep that sum cheap, the
formula is applied to the vocabulary's units, and then again within the one cluster that holds the word.

A template with a word of its own, such as *of*, is in an *own* class, which generates nothing else.
"""

from functools import lru_cache
from typing import Any

import numpy as np

from pltag.words.language_model import LanguageModel, softmax

STEPS = 6  # a share is stored as a byte, in so many steps to the nat
SHARES = np.exp(-np.arange(256) / STEPS).astype(np.float32)
_DOUBT = 0.02  # no context rules a tag out


class WordClasses:
    """`lexicon_induction.text.classes` estimates the fields.

    The columns of the shares are the `open` classes, and then one for all the own classes of each tag.
    """

    def __init__(self, model: LanguageModel, fields: dict[str, Any]) -> None:
        self.model, self.fields, self.open = model, fields, fields["open"]
        self.column_tag: np.ndarray = fields["column_tag"]
        self.tag_of = np.eye(len(fields["tag_prior"]), dtype=np.float32)[self.column_tag]
        by_unit = SHARES[fields["unit_shares"]]
        self.unit_shares, self.unit_tags = by_unit[:, : self.open].copy(), by_unit @ self.tag_of
        self.cluster = lru_cache(maxsize=None)(self._cluster)

    def shares(self, words: int | slice) -> np.ndarray:
        """Q(column | word), by the words' numbers."""
        return SHARES.take(self.fields["word_shares"][words])

    def _cluster(self, cluster: int) -> tuple[np.ndarray, np.ndarray]:
        """Its words' shares of the open classes, and of the tags."""
        vocabulary = self.model.vocabulary
        first = vocabulary.frequent + cluster * vocabulary.size
        shares = self.shares(slice(first, first + vocabulary.size))
        return shares[:, : self.open], shares @ self.tag_of


class Forecast:
    """What is expected of the next word of each sentence, from the language model's query and context."""

    def __init__(self, classes: WordClasses, query: np.ndarray, context: np.ndarray) -> None:
        fields, end = classes.fields, classes.model.vocabulary.end
        self._classes, self._query = classes, classes.model.member_query(query)
        self._favour = softmax(context @ fields["tag_weights"] + fields["tag_bias"]) / fields["tag_prior"]
        self._favour += _DOUBT
        self.units = classes.model.units(query)[:, :end] / (self._favour @ classes.unit_tags.T)
        self.totals = self.units @ classes.unit_shares

    def of_units(self, units: np.ndarray) -> np.ndarray:
        """P(unit | open class), for one unit in each of the first sentences."""
        rows = np.arange(len(units))
        return self.units[rows, units, None] * self._classes.unit_shares[units] / self.totals[rows]

    def _members(self, rows: int | slice, cluster: int) -> tuple[np.ndarray, np.ndarray]:
        shares, tags = self._classes.cluster(cluster)
        return self._classes.model.members(cluster, self._query[rows]) / (self._favour[rows] @ tags.T), shares

    def of_member(self, row: int, member: int) -> np.ndarray:
        """P(word | its cluster, open class), in one sentence."""
        cluster, place = divmod(member, self._classes.model.vocabulary.size)
        weights, shares = self._members(row, cluster)
        return weights[place] * shares[place] / (weights @ shares)

    def mixed(self, weights: np.ndarray, by_unit: np.ndarray) -> np.ndarray:
        """The probability of each word, and last of all unknown ones.

        `weights` are those of the open classes, over their totals, and `by_unit` their sums for each unit.
        """
        classes, vocabulary, rows = self._classes, self._classes.model.vocabulary, slice(len(weights))
        units = self.units[rows] * by_unit
        found = [units[:, : vocabulary.frequent]]
        for cluster, unit in enumerate(range(vocabulary.frequent, vocabulary.first_class)):
            members, shares = self._members(rows, cluster)
            by_class = weights * self.units[rows, unit, None] * classes.unit_shares[unit]
            found.append(members * (by_class / (members @ shares) @ shares.T))
        return np.hstack([*found, units[:, vocabulary.first_class :].sum(axis=1, keepdims=True)])
