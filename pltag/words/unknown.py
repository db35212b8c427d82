"""The price of a word that the language model lacks, among the words of its shape and suffix.

It may have been made in several ways, whose probabilities add up:

    listed     it has a general frequency           *haberdashery*
               or is a compound seen in the text    *dim-witted*
    prefixed   something before a known word        *mis·diagnose*
    suffixed   something after a known word         *owl·ishness*
    compound   words joined by hyphens              *ninety·seven*
    number     a pattern, and digits to fill it     *4,700* as 9,900
    spelled    letter by letter

A prefixed word or a compound tends to the classes of the known word that it ends in, its *head*.
"""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from pltag.words import forms
from pltag.words.classes import WordClasses
from pltag.words.spelling import Letters

WAYS = ("listed", "prefixed", "suffixed", "compound", "number", "spelled")
LISTED, PREFIXED, SUFFIXED, COMPOUND, NUMBER, SPELLED = range(6)
HEADED = PREFIXED, COMPOUND, LISTED  # the rows of "head_shares"
FIRST = 0  # the rows of "part_bits" are for a compound's earlier parts, and for the three ways that follow
_SHORTEST, _LONGEST_ENDING = 3, 7
_ANOTHER_PART, _KNOWN_PART, _LIKE_HEAD = 0.12, 0.9, 0.7


class Making(NamedTuple):
    """One way to make a word, its cost given that way, and its head's number or -1."""

    way: int
    bits: float
    head: int = -1


def prefixings(form: str, known: Mapping[str, int]) -> Iterator[tuple[str, int]]:
    """Each prefix that leaves a known word with the same suffix, and that word's number."""
    for cut in range(1, len(form) - _SHORTEST + 1):
        if form[cut:] in known and forms.suffix(form[cut:]) == forms.suffix(form):
            yield form[:cut], known[form[cut:]]


def suffixings(form: str, known: Mapping[str, int]) -> Iterator[tuple[str, int]]:
    """Each rule, as "what goes>what comes", that makes the word from a known one, and that word's number."""
    for cut in range(max(_SHORTEST, len(form) - _LONGEST_ENDING), len(form)):
        for lost in ("", "e", "y"):
            if form[:cut] + lost in known:
                yield f"{lost}>{form[cut:]}", known[form[:cut] + lost]


def pattern(form: str) -> str:
    """A number with 9 for each digit but 0."""
    return re.sub("[1-9]", "9", form)


def without_suffix(form: str) -> str:
    """What is left to spell, once the suffix is given."""
    return form.removesuffix(forms.SUFFIXES[forms.suffix(form)])


def total_bits(bits: list[float]) -> float:
    """The cost of any one of several things."""
    least = min(bits)
    return least - math.log2(sum(2 ** (least - value) for value in bits))


class UnknownWords:
    """`lexicon_induction.text.unknown` estimates the fields. `general` gives the general frequencies."""

    def __init__(
        self, classes: WordClasses, general: Callable[[], Mapping[str, float]], fields: dict[str, Any]
    ) -> None:
        self._classes, self._general, self._fields = classes, general, fields
        self._vocabulary = classes.model.vocabulary
        self._letters = lru_cache(maxsize=None)(lambda shape: Letters(fields["spellings"][shape]))
        self.price = lru_cache(maxsize=4096)(self._price)

    def _spelled(self, text: str, shape: int) -> float:
        return self._letters(shape).bits(text)

    def _part(self, part: str, role: int) -> list[Making]:
        """The ways to make a part of a compound. The last one's suffix is given."""
        shape = forms.ALPHABETIC if part.isalpha() else forms.NUMERIC
        spelled = self._spelled(without_suffix(part) if role == COMPOUND else part, shape)
        found = [Making(COMPOUND, spelled - math.log2((1 - _KNOWN_PART) / 2))]
        if (number := self._vocabulary.index.get(part)) is not None:
            bits = float(self._fields["part_bits"][role, number]) - math.log2(_KNOWN_PART)
            found.append(Making(COMPOUND, bits, number))
        return found

    def makings(self, form: str) -> Iterator[Making]:
        """Every way in which the word may have been made."""
        fields, known, shape = self._fields, self._vocabulary.index, forms.shape(form)
        suffix, part_bits = forms.suffix(form), fields["part_bits"]
        yield Making(SPELLED, self._spelled(without_suffix(form), shape))
        if shape == forms.ALPHABETIC:
            if frequency := self._general().get(form):
                yield Making(LISTED, max(math.log2(fields["listed_totals"][suffix] / frequency), 0))
            for prefix, head in prefixings(form, known):
                if prefix in fields["prefixes"]:
                    yield Making(
                        PREFIXED, fields["prefixes"][prefix] + float(part_bits[PREFIXED, head]), head
                    )
            for rule, base in suffixings(form, known):
                if rule in fields["endings"][suffix]:
                    yield Making(SUFFIXED, fields["endings"][suffix][rule] + float(part_bits[SUFFIXED, base]))
        elif shape == forms.HYPHENATED:
            *parts, last = form.split("-")
            if form in fields["compounds"]:
                yield Making(LISTED, fields["compounds"][form], known.get(last, -1))
            bits = -math.log2(1 - _ANOTHER_PART) - (len(parts) - 1) * math.log2(_ANOTHER_PART)
            bits += sum(total_bits([making.bits for making in self._part(part, FIRST)]) for part in parts)
            if forms.suffix(last) == suffix:
                yield from (making._replace(bits=bits + making.bits) for making in self._part(last, COMPOUND))
        elif shape == forms.NUMERIC and (digits := pattern(form)) in fields["patterns"][suffix]:
            yield Making(NUMBER, fields["patterns"][suffix][digits] + digits.count("9") * math.log2(9))

    def _price(self, form: str) -> tuple[np.ndarray, float]:
        """P(word | its shape and suffix, open class), to be multiplied by 2 ** -bits; and the bits."""
        classes, suffix = self._classes, forms.suffix(form)
        ways = self._fields["way_bits"][self._vocabulary.word_class(form)]
        makings = [
            making._replace(bits=making.bits + float(ways[making.way])) for making in self.makings(form)
        ]
        bits = total_bits([making.bits for making in makings])
        by_class = np.zeros(classes.open, np.float32)
        for way, cost, head in makings:
            likeness: Any = 1.0
            if head >= 0:  # by Bayes' rule, against what the heads of such words are like on average
                usual = self._fields["head_shares"][HEADED.index(way), suffix]
                likeness = 1 - _LIKE_HEAD + _LIKE_HEAD * classes.shares(head)[: classes.open] / usual
            by_class += 2 ** (bits - cost) * likeness
        return by_class, bits
