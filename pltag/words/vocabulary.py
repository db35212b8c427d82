"""The words of a language model, and the *units* among which it first chooses.

A unit is a frequent word, a cluster of rarer ones, a class of unknown words, or the end of the sentence.
Only the cluster of the word that comes needs opening, so a large vocabulary costs little.
"""

from functools import cached_property
from typing import NamedTuple

from pltag.words import forms

CLASSES = len(forms.SHAPES) * len(forms.SUFFIXES)
_SHORTEST_BASE = 4


class Code(NamedTuple):
    """How the language model reads a word. An unknown word is read as its class and its base."""

    unit: int
    base_unit: int  # -1 for none
    member: int  # the word's or its base's place among the clusters' words, or -1


class Vocabulary:
    """`words` has the `frequent` ones first, and then the clusters in turn, all of one `size`."""

    def __init__(self, words: list[str], frequent: int, size: int) -> None:
        self.words, self.frequent, self.size = words, frequent, size
        self.clusters = (len(words) - frequent) // size
        self.first_class = frequent + self.clusters
        self.end = self.first_class + CLASSES
        self.units = self.end + 1

    @cached_property
    def index(self) -> dict[str, int]:
        """Each word's number."""
        return dict(zip(self.words, range(len(self.words)), strict=True))

    def base(self, form: str) -> str | None:
        """The known word that an unknown one ends in: *diagnose* of *misdiagnose*, *eyed* of *owl-eyed*."""
        if forms.shape(form) == forms.HYPHENATED:
            last = form.rpartition("-")[2]
            return last if last in self.index else None
        starts = range(2, min(len(form) - _SHORTEST_BASE, len(form) // 2 + 1) + 1) if form.isalpha() else ()
        return next((form[start:] for start in starts if form[start:] in self.index), None)

    def word_class(self, form: str) -> int:
        """Which of the CLASSES a word would fall in, were it unknown."""
        return forms.shape(form) * len(forms.SUFFIXES) + forms.suffix(form)

    def code(self, form: str) -> Code:
        """How a word is read."""
        number = self.index.get(form)
        if number is None:
            base = self.base(form)
            unit, _, member = (-1, -1, -1) if base is None else self.code(base)
            return Code(self.first_class + self.word_class(form), unit, member)
        if number < self.frequent:
            return Code(number, -1, -1)
        member = number - self.frequent
        return Code(self.frequent + member // self.size, -1, member)
