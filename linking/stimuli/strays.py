"""Warnings about signs that are scored as text, though a reader may never have seen them."""

import logging
import re
from collections.abc import Iterator

from linking.stimuli.marks import ADDRESS, MARKS, UNDERSCORE, Marks, signs_in, tight_slashes
from linking.stimuli.stimulus import Layout

_RARE_MARK = re.compile(r"(?<=[^\W\d_]|[,.]) ?([#~+=¦§•_\\]) ?(?=[^\W\d_])")
_FEWEST = 3  # sentences with a sign that prose has too, before it is suspect
# What to look for, by the doubt that it raises.
_ODDITIES = {
    "the sign before the sentence is scored, even if it is a judgement": r"^(?:[*#%]|\?\??)[^\W\d][^*#]*$",
    "the brackets are scored as text; remove them, and put | between any regions": (
        r"""\{|\[["'][^]]*["'], ?["']|^\[[^]]*\] ?\[|\][^][]*\[[^]]*\]\W*$"""
    ),
    "the tag after @ is scored as text; remove it, and put | between any regions": r"[^\s@]@\w",
    "the answer is scored too; remove questions that were not read word by word": r"\? +[YN]$",
    "two sentences seem to lack a space between them, so they are parsed as one": (
        r"\s[a-z]{2,}[.?!][A-Z][a-z]*\s"
    ),
    "some letters look garbled, as when UTF-8 is opened as Windows-1252 and saved again": "â€|Ã[\xa1-\xbf]",
}
_SUSPECT = re.compile(r"[|*^/_#~+=¦§•\\%{[@âÃ]|[.?!]\w|^\?|[YN]$")
log = logging.getLogger("pltag")


def _advice(sign: str) -> str:
    advice = f"--region-mark '{sign}' if it marks regions"
    if sign in "_~+":
        quoted = sign if sign == UNDERSCORE else f"'{sign}'"
        advice = f"--space-mark {quoted} if it is a space within a region, or {advice}"
    return f"{sign} is scored as text; use {advice}"


class Strays:
    """Warns once of each kind. Without `regions`, the layout has its own, and no mark could divide them."""

    def __init__(self, marks: Marks, layout: Layout, source: str, *, regions: bool = True) -> None:
        self.source, self.marks, self.regions, self.quiet = source, marks, regions, layout.verbatim
        self.said: set[str] = set()
        self.texts = 0
        self.seen: dict[str, int] = {}

    def _signs(self, text: str) -> Iterator[str]:
        yield from signs_in(text)
        unsure = _RARE_MARK.findall(text) + ["/"] * tight_slashes(text)
        for sign in dict.fromkeys(unsure):
            self.seen[sign] = self.seen.get(sign, 0) + 1
            if unsure.count(sign) > 1 or (self.seen[sign] >= _FEWEST and 2 * self.seen[sign] > self.texts):
                yield sign

    def check(self, text: str, line: int) -> None:
        self.texts += bool(text.strip())
        if self.quiet or not _SUSPECT.search(text):
            return
        text = " ".join(word for word in text.split() if not ADDRESS.search(word) or "|" in word)
        doubts = [
            _advice(sign)
            for sign in self._signs(text)
            if sign not in self.marks and (self.regions or sign not in MARKS)
        ]
        unmarked = " ".join(self.marks.pieces(text)).strip()
        doubts += (doubt for doubt, pattern in _ODDITIES.items() if re.search(pattern, unmarked))
        for doubt in doubts:
            if doubt not in self.said:
                self.said.add(doubt)
                log.warning("%s, line %d: %s", self.source, line, doubt)
