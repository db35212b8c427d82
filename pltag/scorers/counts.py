"""The counts scorer: relative frequencies of what happens at a site, interpolated over contexts."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from pltag.scorers.base import Word
from pltag.scorers.known import KnownWords
from pltag.scorers.priors import Priors
from pltag.search.arrays import expand, hash_rows, offsets, tagged
from pltag.search.features import FEATURES, WORD_FEATURES
from pltag.search.tables import Tables
from pltag.tokens import Token
from pltag.words.model import OpenWords

# From the most general to the most specific. Each is taken together with the site's group.
CONTEXTS = (
    (),
    ("slot", "next_slot"),
    ("slot", "sister", "tree_tag"),
    ("slot", "tree", "sister", "next_slot", "passed_tag"),
    ("slot", "tree", "sister", "due_slot", "next_slot", "passed_slot", "passed_tag", "context_tag"),
    ("slot", "tree_tag", "sister", "head_word", "context_tag"),
)
_PASS_SMOOTHING = 6.0


class Columns:
    """The values that contexts are made of: a site's features, and the tags and words that they point to."""

    def __init__(self, tables: Tables, words: OpenWords) -> None:
        self._tables, self._index = tables, words.lexicon.index
        self._tag = np.arange(tables.trees + 2) + len(words.tags)  # a prediction stands for itself
        self._tag[: tables.templates] = words.template_tag[: tables.templates]

    def read(self, sentences: Iterable[Sequence[Token]]) -> np.ndarray:
        """The sentences' words as numbers, each sentence after a place for no word."""
        rows = ([-2, *(self._index.get(token.form, -1) for token in tokens)] for tokens in sentences)
        return np.array([number for row in rows for number in row])

    def of(
        self, features: np.ndarray, start: np.ndarray, time: Any, words: np.ndarray
    ) -> dict[str, np.ndarray]:
        """All columns, for sites whose sentences are at `start` in `words`."""
        values = dict(zip(FEATURES, features.T, strict=True))
        values |= {f"{name}_word": words[start + values[name]] for name in FEATURES[WORD_FEATURES]}
        for name in ("tree", "context_tree", "passed_tree", "sister"):
            values[name.removesuffix("_tree") + "_tag"] = self._tag[values[name]]
        return values | {
            "group": self._tables.slot_group[values["slot"]],
            "last_word": words[start + time - 1],
        }

    @staticmethod
    def keys(values: dict[str, np.ndarray], level: int, context: Sequence[str]) -> np.ndarray:
        """The key of each site's context. Keys sort by level."""
        hashes = hash_rows(np.stack([values[name] for name in ("group", *context)], axis=1))
        return tagged(np.array(level), hashes, bits=4)


class CountsScorer:
    """`lexicon_induction.counting` estimates the fields."""

    name = "counts"

    def __init__(self, priors: Priors, words: OpenWords, fields: dict[str, Any]) -> None:
        self.priors, self.words, self.fields = priors, words, fields
        self.columns = Columns(priors.tables, words)
        self.starts = offsets(fields["size"])
        self.taken = np.diff(offsets(fields["count"])[self.starts])

    @property
    def vocabulary(self) -> list[str]:
        """The treebank's words."""
        return self.words.lexicon.words

    @cached_property
    def known(self) -> KnownWords:
        """Their masses."""
        return KnownWords(self.words, self.priors.tables.templates)

    def read(self, sentences: Sequence[Sequence[Token]]) -> "_Reading":
        """Start on a batch."""
        return _Reading(self, sentences)


class _Reading:
    def __init__(self, scorer: CountsScorer, sentences: Sequence[Sequence[Token]]) -> None:
        self._scorer, self._time = scorer, 0
        self._words = scorer.columns.read(sentences)
        self._starts = offsets([len(tokens) + 1 for tokens in sentences])

    def begin(self, time: int, sentences: int) -> None:
        self._time = time

    def sites(self, features: np.ndarray, sentence: np.ndarray) -> "_Sites":
        values = self._scorer.columns.of(features, self._starts[sentence], self._time, self._words)
        return _Sites(self._scorer, values)

    def word(self, tokens: Sequence[Token], contexts: Sequence[int]) -> Word:
        scorer = self._scorer
        scale, templates = scorer.fields["entry_scale"], scorer.priors.tables.templates
        return Word(*scorer.words.likelihood(tokens, contexts, scale, templates), None)

    def next_words(self, weights: np.ndarray) -> np.ndarray:
        return self._scorer.known.mixed(weights, self._scorer.fields["entry_scale"])


class _Sites:
    def __init__(self, scorer: CountsScorer, values: dict[str, np.ndarray]) -> None:
        fields, self._scorer = scorer.fields, scorer
        keys = np.stack([Columns.keys(values, *level) for level in enumerate(fields["contexts"])], axis=1)
        self._context = np.minimum(np.searchsorted(fields["key"], keys), len(fields["key"]) - 1)
        known = fields["key"][self._context] == keys
        self.passing = np.full(len(keys), 0.5)
        for context, seen in zip(self._context.T, known.T, strict=True):
            visits, passes = fields["visits"][context] * seen, fields["passes"][context] * seen
            self.passing = (passes + _PASS_SMOOTHING * self.passing) / (visits + _PASS_SMOOTHING)
        # Each level takes its share of what the more specific ones leave.
        self._weight, self._rest = np.zeros(keys.shape), np.ones(len(keys))
        for level in reversed(range(keys.shape[1])):
            context = self._context[:, level]
            taken = scorer.taken[context] * known[:, level]
            self._weight[:, level] = (
                (taken > 0) * self._rest / np.maximum(taken + fields["spare"][context], 1)
            )
            self._rest = self._rest - self._weight[:, level] * taken

    def options(self, group: int, rows: np.ndarray) -> np.ndarray:
        scorer = self._scorer
        prior = scorer.priors.option[scorer.priors.tables.options(group)]
        context, weight = self._context[rows].ravel(), self._weight[rows].ravel()
        run, item = expand(scorer.starts[context], scorer.fields["size"][context] * (weight > 0))
        place = run // len(scorer.fields["contexts"]) * len(prior) + scorer.fields["option"][item]
        seen = np.bincount(place, weight[run] * scorer.fields["count"][item], len(rows) * len(prior))
        return (seen.reshape(len(rows), -1) + self._rest[rows, None] * prior).astype(np.float32)
