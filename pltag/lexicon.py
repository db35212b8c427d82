"""The lexicon: templates with the words that anchor them, and prediction trees, all with their counts."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from pltag.formalism import notation
from pltag.formalism.trees import Node, entry_of, with_word
from pltag.tokens import normalise


class Trees(Sequence[Node]):
    """Trees kept as text, each read when it is first needed."""

    def __init__(self, texts: list[str]) -> None:
        self.texts = texts
        self._read: dict[int, Node] = {}

    def __len__(self) -> int:
        return len(self.texts)

    def __getitem__(self, index: Any) -> Any:
        if index not in self._read:
            self._read[index] = notation.read(self.texts[index])
        return self._read[index]


@dataclass(frozen=True)
class Lexicon:
    """A template lacks its word, unless the word is predicted elsewhere or is a frequent function word."""

    words: list[str]  # normalised
    templates: Trees
    predictions: Trees
    ends: dict[str, float]  # the categories that end sentences
    entry_word: np.ndarray  # ascending; with the next two, how often each word anchors each template
    entry_template: np.ndarray
    entry_count: np.ndarray
    prediction_count: np.ndarray

    @cached_property
    def index(self) -> dict[str, int]:
        """Each word's number."""
        return {word: i for i, word in enumerate(self.words)}

    @cached_property
    def template_count(self) -> np.ndarray:
        """How often each template occurs."""
        return np.bincount(self.entry_template, self.entry_count, len(self.templates))

    @cached_property
    def _starts(self) -> list[int]:
        return np.searchsorted(self.entry_word, np.arange(len(self.words) + 1)).tolist()

    def span(self, form: str) -> slice:
        """A normalised word's part of the entry arrays."""
        number = self.index.get(form)
        return slice(0, 0) if number is None else slice(self._starts[number], self._starts[number + 1])

    def trees(self, form: str) -> Iterator[tuple[Node, float]]:
        """Each tree that a normalised word anchors, with its count."""
        span = self.span(form)
        for template, count in zip(self.entry_template[span], self.entry_count[span], strict=True):
            yield with_word(self.templates[int(template)], form), float(count)

    def entries(self, word: str) -> list[tuple[str, float]]:
        """A word's entries as text, most frequent first. Uses that owe a gap count with their entry."""
        counts: dict[str, float] = defaultdict(float)
        for tree, count in self.trees(normalise(word)[0]):
            counts[notation.write(entry_of(tree))] += count
        return sorted(counts.items(), key=lambda entry: -entry[1])

    def stored(self) -> dict[str, Any]:
        """The fields, as a model file keeps them."""
        fields = {name: getattr(self, name) for name in self.__dataclass_fields__}
        return fields | {"templates": self.templates.texts, "predictions": self.predictions.texts}

    @classmethod
    def restore(cls, fields: dict[str, Any]) -> "Lexicon":
        """The lexicon that `stored` gave these fields for."""
        trees: dict[str, Any] = {name: Trees(fields[name]) for name in ("templates", "predictions")}
        return cls(**fields | trees)
