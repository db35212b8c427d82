"""Linger's file of items: `# experiment item condition`, then the text, then its questions."""

import logging
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from linking.stimuli.marks import BAR, UNDERSCORE, Marks
from linking.stimuli.stimulus import Layout, Part, Stimuli, stimulus
from pltag.errors import PltagError

CARRIED = ("experiment", "item", "condition")
_HEADER = re.compile(r"#\s*([^\s#]\S*)\s+(\d+$|\S+(?=\s))\s*(\S*)")  # a filler may have no condition
_QUESTION = re.compile(r"\?|[!%]\w*\s")  # yes or no; multiple choice; a rating. Each may have a tag
_TAGGED = re.compile(r"(.*)@([\w+-]+(?:[.:]\d\w*)?)([^\w\s]*)")
log = logging.getLogger("pltag")


class _Item(NamedTuple):
    line: int
    cells: tuple[str, ...]
    text: list[str]


def is_linger(start: Iterable[str]) -> bool:
    """Whether the first lines of a file are Linger's items, and not sentences under a few headings."""
    lines = [line.strip() for line in start if line.strip()]
    headers = [found for line in lines if (found := _HEADER.fullmatch(line))]
    text = [line for line in lines if line[0] != "#" and not _QUESTION.match(line)]
    if not headers or not text:
        return False
    if any(line.startswith("? ") or re.fullmatch(r"\?.*\s[YN]", line) for line in lines):
        return True
    numbered = any(header[2].isdigit() for header in headers)
    tagged = any(_TAGGED.fullmatch(word) for line in text for word in line.split())
    repeated = len({header[1] for header in headers}) < len(headers)
    return (numbered or repeated) and (tagged or len(text) < 2 * len(headers))


def _items(lines: Iterable[str], source: str) -> Iterator[_Item]:
    item, asking = None, False
    for number, line in enumerate(map(str.strip, lines), 1):
        if line.startswith("#") and (header := _HEADER.match(line)):
            if item:
                yield item
            item, asking = _Item(number, header.groups(), []), False
        elif _QUESTION.match(line):
            asking = True
        elif line.startswith("##") or not line.strip("# "):
            continue
        elif line.startswith("#") and item:
            raise PltagError("expected `# experiment item condition`; or add --text", source, number)
        elif item and not asking:
            item.text.append(line)
        else:
            log.warning("%s, line %d: passed over, as it is not in an item's text", source, number)
    if item:
        yield item


def _tagged_parts(text: str, marks: Marks) -> Iterator[Part]:
    """A tag names the region of the word that it stands on, or of all that is shown with that word."""
    for piece in marks.pieces(text):
        words, tag = [], None
        for word in piece.split():
            if found := _TAGGED.fullmatch(word):
                word, tag = found[1] + found[3], found[2]
            words += marks.words(word)
        yield Part(words, tag)


def from_linger(lines: Iterable[str], layout: Layout, source: str) -> Stimuli:
    """A stimulus for each item, with its experiment, item and condition."""
    items = []
    for item in _items(lines, source):
        if item.text:
            items.append((item, " ".join(item.text)))
        else:
            log.warning("%s, line %d: this item has no text", source, item.line)
    tagged = any(_TAGGED.fullmatch(word) for _, text in items for word in text.replace(BAR, " ").split())
    mark, space = layout.mark or BAR, layout.space_mark or UNDERSCORE
    divided = any(mark in text or space in text for _, text in items)
    found = []
    for item, text in items:
        marks = Marks(mark if mark in text else None, space)
        parts = list(_tagged_parts(text, marks)) if tagged else marks.parts(text)
        if any(part.words for part in parts):
            parts = [part._replace(cells=item.cells) for part in parts]
            found.append(stimulus(parts, source, item.line, layout))
    if not found:
        raise PltagError("there are no sentences in it", source)
    log.info("%s: reading Linger's items, without their questions; --text reads every line", source)
    return Stimuli(found, CARRIED, tagged or divided or layout.needs_regions, len(found))
