"""Warnings about plain text that does not look like one sentence a line."""

import logging
import re
from collections.abc import Iterable, Iterator
from itertools import pairwise

from linking.stimuli.marks import Marks
from linking.stimuli.stimulus import Layout
from linking.stimuli.strays import Strays
from linking.text.markup import as_shown

_SAMPLE = 200  # lines from which the shape of a file is judged
_NAMES = re.compile(r'"?[\w #.-]{0,30}"?(?:[,;]"?\w[\w #.-]{0,30}"?)+[,;]*')
# `1.`, `(a)`, or a few labels with a digit among them before a capital: `2 14 The`, `amb;3;The`.
_LABEL = re.compile(
    r"\(?\d+[a-z]?[.):]\s|\(?[a-z][.)]\s"
    r"|(?!(?!Item)[A-Z][a-z]+\s)(?=(?:\S+ ){0,2}\S*\d)(?:[\w.:()-]{1,30}[ ,;]+){1,3}?\W?[A-Z][a-z]*[\s_]"
)
_HEADER = re.compile(r"(?i)sentences?|stimul(us|i)|items?|text")
_STOP = re.compile(r"[.?!:…][\"'”’)\]]*$")
log = logging.getLogger("pltag")


def _shape(lines: list[str], layout: Layout) -> str | None:
    """What is odd about these lines, with its remedy."""

    def most(count: int) -> bool:
        return count > 1 and 2 * count > len(lines)

    if layout.mark != "\t" and 2 * sum("\t" in line for line in lines) > len(lines):
        return "the lines have tabs, and all their columns are scored as words; if it is a table, add --table"
    for mark in ",;":
        named = any(mark in line and _NAMES.fullmatch(line) and line[-1] != "." for line in lines[:3])
        if named and most(sum(bool(re.search(rf"{mark}\S", line)) for line in lines)):
            return "this looks like a table, but every line is scored as a sentence; add --table"
    if most(sum(bool(_LABEL.match(line)) for line in lines)):
        return "the lines' numbers are scored as words; remove them, or give them a column and add --table"
    if lines[1:] and _HEADER.fullmatch(lines[0]):
        return f"{lines[0]!r} is scored as a sentence; if it names a column, add --table"
    if not layout.split and any(map(_STOP.search, lines)):
        broken = sum(not _STOP.search(line) and below[0].islower() for line, below in pairwise(lines))
        if broken > 2 and 3 * broken > len(lines) and any(line[0].isupper() for line in lines):
            return "sentences seem to run on over line ends, but each line is parsed alone; add --split"
    return None


def watched(lines: Iterable[str], marks: Marks, layout: Layout, source: str) -> Iterator[str]:
    """The lines as they pass, without their HTML if the layout says so."""
    if layout.html:
        lines = map(as_shown, lines)
    if layout.verbatim:
        yield from lines
        return
    strays = Strays(marks, layout, source)
    sample: list[str] = []
    markup, comments = layout.html, False

    def judge() -> None:
        if doubt := _shape(sample, layout):
            log.warning("%s: %s", source, doubt)

    for number, line in enumerate(lines, 1):
        shown = as_shown(line)
        if not markup and (markup := shown != line):
            log.warning("%s, line %d: markup is scored as text; --html leaves it out", source, number)
        if not comments and (comments := line.startswith(("# ", "? "))):
            log.warning("%s, line %d: this is scored too; remove it if it is no sentence", source, number)
        strays.check(shown, number)
        if len(sample) < _SAMPLE and line.strip():
            sample.append(line.strip())
            if len(sample) == _SAMPLE:
                judge()
        yield line
    if len(sample) < _SAMPLE:
        judge()
