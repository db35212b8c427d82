"""Signs in a sentence that its reader never saw: marks between regions, and for the spaces within one."""

import logging
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from linking.stimuli.stimulus import Layout, Part

BAR, UNDERSCORE = "|", "_"
_FREE_SLASH = re.compile(r"(?<!\S)/|/(?!\S)")
_ANY_SLASH = re.compile(r"(?<!\band)(?<!\d)/|(?<=\band)/(?!or\b)|(?<=\d)/(?!\d)", re.IGNORECASE)
_JOINING = re.compile(r"(?<=[^\s_])_(?=[^\s_])")  # and not a blank to fill in
# How each sign looks as a mark, and not as in `*Him left`, `2 * 3`, `x^2` or `and/or`.
MARKS = {
    BAR: re.compile(r"\|"),
    "*": re.compile(r"[^\s\d*]\s?\*\s*[^\s*]|\d\s?\*\s*[^\s\d*]"),
    "^": re.compile(r"\S\s?\^(?!-?\d)\s*\S"),
    "/": re.compile(r"\S\s+/\s*\S|[^\s/]/\s+\S"),
}
_SIGN = re.compile(r"[|*^/_]")
ADDRESS = re.compile(r"://|www\.|@[\w-]+\.\w")
log = logging.getLogger("pltag")


class Marks(NamedTuple):
    """What stands between regions, and what for a space. With only the latter, real spaces divide regions."""

    region: str | None = None
    space: str | None = None

    def words(self, text: str) -> list[str]:
        if self.space == UNDERSCORE:
            return _JOINING.sub(" ", text).split()
        return (text.replace(self.space, " ") if self.space else text).split()

    def pieces(self, text: str) -> list[str]:
        """The text between the marks of regions."""
        if self.region == "/":
            return (_FREE_SLASH if _FREE_SLASH.search(text) else _ANY_SLASH).split(text)
        return text.split(self.region) if self.region else text.split()

    def parts(self, text: str) -> list[Part]:
        """The regions, numbered from 1. An empty region keeps its number."""
        if not any(self):
            return [Part(text.split())]
        return [Part(self.words(piece), str(number)) for number, piece in enumerate(self.pieces(text), 1)]


def signs_in(text: str) -> Iterator[str]:
    """The signs in a sentence that look like marks."""
    if _SIGN.search(text):
        text = " ".join(word for word in text.split() if not ADDRESS.search(word) or BAR in word)
        yield from (sign for sign, pattern in MARKS.items() if pattern.search(text))
        if _JOINING.search(text):
            yield UNDERSCORE


def find_marks(
    columns: Iterable[Sequence[str]], layout: Layout, source: str, *, regions: bool = True
) -> Marks:
    """The marks that the user names, or else those that most sentences of a column have."""
    region, space = layout.mark, layout.space_mark
    for column in () if layout.verbatim else columns:
        signs = [set(signs_in(text)) for text in column if text.strip()]
        counts = {sign: sum(sign in each for each in signs) for sign in (*MARKS, UNDERSCORE)}
        usual = [
            sign for sign, count in counts.items() if 2 * count > len(signs) and sign not in (region, space)
        ]
        if regions and region is None and (found := [sign for sign in usual if sign in MARKS]):
            region = found[0]
            log.info("%s: taking %s as the mark between regions", source, region)
        if space is None and UNDERSCORE in usual:
            space = UNDERSCORE
            log.info("%s: taking _ as a space within a region", source)
    return Marks(region, space)


def tight_slashes(text: str) -> int:
    """How many slashes could be marks, though they need not be: those of `he/she`, but not of `and/or`."""
    return sum(len(_ANY_SLASH.findall(word)) for word in text.split() if not ADDRESS.search(word))
