"""How the word model takes a word apart: by English rules, or by endings learned from a treebank."""

import re
import unicodedata
import zlib
from collections.abc import Container, Sequence
from functools import cache

import numpy as np

from pltag.tokens import normalise
from pltag.words import forms

_SHORTEST_STEM = 3


class English:
    """The rules of `forms`. Models of format 1 use them whatever their language."""

    suffixes: Sequence[str] = forms.SUFFIXES

    def general(self, language: str) -> dict[str, float]:
        """The general frequencies of a language's words."""
        return forms.general_frequencies(language)

    def shape(self, form: str) -> int:
        """Which of `forms.SHAPES` a word has."""
        return forms.shape(form)

    def suffix(self, form: str) -> int:
        """Which of the `suffixes` a word has."""
        return forms.suffix(form)

    def stem(self, form: str) -> str:
        """A key that a word's inflections share."""
        return forms.stem(form)

    def clues(self, form: str, frequency: float, general: Container[str]) -> list[str]:
        """Evidence about a word's part of speech."""
        return forms.clues(form, frequency, general)


def is_alphabetic(form: str) -> bool:
    """Whether a word is all letters, with their accents and vowel signs."""
    return form.isalpha() or (form[:1].isalpha() and all(unicodedata.category(c)[0] in "LM" for c in form))


@cache
def _general(language: str) -> dict[str, float]:
    found: dict[str, float] = {}
    for frequency, words in forms.frequency_bins(language):
        if len(found) >= forms.GENERAL_WORDS:
            break
        for word in words:
            form = word if word.isalpha() else normalise(word)[0]  # without joiners, as tokens are
            if is_alphabetic(form):
                found[form] = found.get(form, 0.0) + frequency
    return found


class Learned(English):
    """For any language. A word's suffix is the longest of `suffixes` that it has; the last is empty."""

    def __init__(self, suffixes: Sequence[str]) -> None:
        self.suffixes = suffixes
        self._numbers = {ending: i for i, ending in enumerate(suffixes)}
        self._sizes = sorted({len(ending) for ending in suffixes if ending}, reverse=True)

    def general(self, language: str) -> dict[str, float]:
        return _general(language)

    def shape(self, form: str) -> int:
        if is_alphabetic(form):
            return forms.ALPHABETIC
        *parts, last = form.split("-")
        if parts and all(parts) and is_alphabetic(last):
            return forms.HYPHENATED
        return forms.NUMERIC if re.search(r"\d", form) else forms.SYMBOLIC

    def suffix(self, form: str) -> int:
        for size in self._sizes:
            if len(form) > size and form[-size:] in self._numbers:
                return self._numbers[form[-size:]]
        return self._numbers[""]

    def stem(self, form: str) -> str:
        return form[: max(len(form) - len(self.suffixes[self.suffix(form)]), _SHORTEST_STEM)]

    def clues(self, form: str, frequency: float, general: Container[str]) -> list[str]:
        kind = self.shape(form)
        script = unicodedata.name(form[-1], "").partition(" ")[0]
        found = [f"shape {kind}", f"band {kind} {forms.band(frequency)}", f"length {min(len(form), 6)}"]
        found += [f"start {form[:2]}", f"script {script}"]
        return found + [f"end {form[-size:]}" for size in range(1, min(len(form), 6))]


def fingerprint(general: dict[str, float]) -> str:
    """A checksum of a word list, quick enough to take whenever a model is opened."""
    # Frequencies are whole centibels, and rounding to those hides how a platform computes powers.
    centibels = np.rint(100 * np.log10(np.fromiter(general.values(), float, len(general)))).astype("<i2")
    return f"{zlib.crc32(centibels.tobytes(), zlib.crc32(' '.join(general).encode())):08x}"
