"""From a typed sentence to words with their categories, and the prosodic boundaries between them."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from deterministic_parsing.briscoe.source import quoted
from pltag.errors import PltagError

MAX_WORDS = 200
BOUNDARIES = ",;:|—–-.?!…"
PUNCTUATION = BOUNDARIES + "\"'“”‘’()[]"
_SEPARATOR = re.compile("([,;|—]|--)")
C = TypeVar("C")


@dataclass(frozen=True)
class Sentence(Generic[C]):
    words: tuple[str, ...]
    categories: tuple[tuple[C, ...], ...]
    boundaries: frozenset[int]  # each is the number of words before it


def _spelling(word: str) -> str:
    return unicodedata.normalize("NFC", word).replace("’", "'")


class Vocabulary(Generic[C]):
    """Words and their categories. A word is looked up as spelled, and failing that in any letter case."""

    def __init__(self, entries: Iterable[tuple[str, C]], name: str) -> None:
        self.name = name
        self._exact: dict[str, dict[C, None]] = {}
        self._folded: dict[str, dict[C, None]] = {}
        for word, category in entries:
            self._exact.setdefault(_spelling(word), {})[category] = None
            self._folded.setdefault(_spelling(word).casefold(), {})[category] = None

    def __getitem__(self, word: str) -> tuple[C, ...]:
        word = _spelling(word)
        return tuple(self._exact.get(word) or self._folded.get(word.casefold(), ()))

    def classes(self) -> set[frozenset[C]]:
        """Every set of categories that some word has."""
        return {frozenset(categories) for categories in self._exact.values()}

    def _tokens(self, chunk: str) -> Iterator[str]:
        """Split punctuation off, except where the vocabulary has it as part of a word, as in "Mr."."""
        for piece in [chunk] if self[chunk] else _SEPARATOR.split(chunk):
            start = len(piece) - len(piece.lstrip(PUNCTUATION))
            end = max(start, len(piece.rstrip(PUNCTUATION)))
            spans = [(0, len(piece)), (start, end + 1), (max(start - 1, 0), end)]
            start, end = next(((i, j) for i, j in spans if self[piece[i:j]]), (start, end))
            yield from piece[:start]
            if piece[start:end]:
                yield piece[start:end]
            yield from piece[end:]

    def read(self, sentence: str | Sequence[str]) -> Sentence[C]:
        """Look up a sentence, given as text or as tokens. Unlisted punctuation is not a word."""
        words: list[str] = []
        boundaries = set()
        for chunk in (sentence if isinstance(sentence, str) else " ".join(sentence)).split():
            for token in self._tokens(chunk):
                if self[token] or token not in PUNCTUATION or len(token) > 1:
                    words.append(token)
                elif token in BOUNDARIES:
                    boundaries.add(len(words))
                if len(words) > MAX_WORDS:
                    raise PltagError(f"the sentence has more than {MAX_WORDS} words")
        if not words:
            raise PltagError("the sentence has no words")
        if unknown := list(dict.fromkeys(quoted(word) for word in words if not self[word])):
            plural = "s" if len(unknown) > 1 else ""
            raise PltagError(f"unknown word{plural} {', '.join(unknown)}: not in {self.name}")
        categories = tuple(self[word] for word in words)
        return Sentence(tuple(words), categories, frozenset(boundaries - {0, len(words)}))
