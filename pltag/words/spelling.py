"""The price of a word that is in no word list, letter by letter."""

import math
from collections import Counter
from collections.abc import Callable, Iterable

from pltag.words import forms
from pltag.words.morphology import English

_CHARACTERS = 0x110000
_LISTED_PART = 0.9  # how many parts of hyphenated words are words themselves
_ANOTHER_PART = 0.15


class Letters:
    """A Witten-Bell trigram model of characters."""

    def __init__(self, words: Iterable[str]) -> None:
        text = "".join(f"  {word} " for word in words)
        self._counts: Counter[str] = Counter()
        for (first, second, third), count in Counter(zip(text, text[1:], text[2:], strict=False)).items():
            if second + third != "  ":
                for gram in (first + second + third, second + third, third):
                    self._counts[gram] += count
        self._totals: Counter[str] = Counter()
        self._kinds: Counter[str] = Counter()
        for gram, count in self._counts.items():
            self._totals[gram[:-1]] += count
            self._kinds[gram[:-1]] += 1

    def bits(self, word: str) -> float:
        text, bits = f"  {word} ", 0.0
        for end in range(2, len(text)):
            probability = 1 / _CHARACTERS
            for start in (end, end - 1, end - 2):
                if kinds := self._kinds[text[start:end]]:
                    seen = self._counts[text[start : end + 1]]
                    probability = (seen + kinds * probability) / (self._totals[text[start:end]] + kinds)
            bits -= math.log2(probability)
        return bits


class Speller:
    """P(word | its shape and suffix). A hyphenated word is priced by the frequencies of its parts."""

    def __init__(
        self,
        rare: list[str],
        frequency: Callable[[str], float],
        suffix_shares: list[float],
        morphology: English | None = None,
    ) -> None:
        self._morphology = morphology or English()
        self._frequency, self._suffix_shares = frequency, suffix_shares
        self._rare, self._letters = rare, dict[int, Letters]()

    def _without_suffix(self, form: str) -> str:
        return form.removesuffix(self._morphology.suffixes[self._morphology.suffix(form)])

    def _spelled(self, text: str, shape: int) -> float:
        if shape not in self._letters:
            self._letters[shape] = Letters(
                self._without_suffix(w) for w in self._rare if self._morphology.shape(w) == shape
            )
        return self._letters[shape].bits(text)

    def _part(self, part: str, last: bool) -> float:
        share = self._suffix_shares[self._morphology.suffix(part)] if last else 1.0
        if frequency := self._frequency(part):
            return -math.log2(_LISTED_PART * frequency / share)
        shape = forms.ALPHABETIC if part.isalpha() else forms.NUMERIC
        return self._spelled(self._without_suffix(part) if last else part, shape) - math.log2(
            (1 - _LISTED_PART) / 2
        )

    def bits(self, form: str) -> float:
        """What it costs to single the word out among those of its shape and suffix."""
        shape = self._morphology.shape(form)
        if shape != forms.HYPHENATED:
            return self._spelled(self._without_suffix(form), shape)
        *parts, last = form.split("-")
        length = -math.log2(1 - _ANOTHER_PART) - (len(parts) - 1) * math.log2(_ANOTHER_PART)
        return length + sum(self._part(part, False) for part in parts) + self._part(last, True)
