"""Opening an input as stimuli. Plain text is streamed, and needs no table library."""

import logging
from collections.abc import Iterator
from itertools import chain, groupby
from pathlib import Path

from linking.stimuli.stimulus import DEFAULT_MARK, Layout, Part, Stimuli, Stimulus, marked_parts, stimulus
from pltag.errors import PltagError
from pltag.plumbing.files import StrPath, read_lines, source_name
from pltag.sentences import stream_sentences

TABLE_SUFFIXES = (".csv", ".tsv", ".tab", ".xlsx", ".xlsm", ".xls", ".ods", ".numbers")
log = logging.getLogger("pltag")


def read_stimuli(path: StrPath | None, layout: Layout) -> Stimuli:
    """The stimuli in a file or standard input; there is at least one."""
    if layout.mark is not None and not layout.mark.strip(" "):
        raise PltagError("the region mark must be more than spaces")
    described = bool(layout.sheet or layout.columns or layout.regions or layout.group or layout.align)
    if layout.table is False and described:
        raise PltagError("plain text has no columns or sheets; leave out --text")
    by_name = path is not None and Path(path).suffix.lower() in TABLE_SUFFIXES
    if layout.table or described or (layout.table is None and by_name):
        from linking.stimuli.layouts import read_stimulus_table

        return read_stimulus_table(path, layout)
    mark = layout.mark or (DEFAULT_MARK if layout.needs_regions else None)
    running = layout.split and mark is None
    items = _running_text(path) if running else _lines(path, mark, layout.split)
    first = next(items, None)
    if first is None:
        raise PltagError("there are no sentences in it", source_name(path))
    if layout.mark is None and mark and len(first.parts) == 1:
        reason = f"no regions are marked; put {mark} between them, or name your mark with --region-mark"
        raise PltagError(reason, first.source, first.line)
    return Stimuli(chain([first], items), (), mark is not None, None if running else _rough_count(path))


def _lines(path: StrPath | None, mark: str | None, split: bool) -> Iterator[Stimulus]:
    name, warned = source_name(path), mark is not None
    for number, line in enumerate(read_lines(path), 1):
        if not warned and DEFAULT_MARK in line:
            log.warning(
                "%s, line %d: | is scored as text; use --region-mark if it marks regions", name, number
            )
            warned = True
        parts = marked_parts(line, mark)
        if any(part.words for part in parts):
            yield stimulus(parts, name, number, split=split)


class _Word(str):
    """A word that remembers its line, for messages."""

    line: int


def _running_text(path: StrPath | None) -> Iterator[Stimulus]:
    """Sentences run on over line ends, but not over an empty line."""

    def words(lines: Iterator[tuple[int, str]]) -> Iterator[str]:
        for number, line in lines:
            for word in map(_Word, line.split()):
                word.line = number
                yield word

    for _, paragraph in groupby(enumerate(read_lines(path), 1), key=lambda line: bool(line[1].strip())):
        for sentence in stream_sentences(words(paragraph)):
            yield stimulus([Part(list(map(str, sentence)))], source_name(path), vars(sentence[0])["line"])


def _rough_count(path: StrPath | None) -> int | None:
    """The number of lines with text, for the progress bar only."""
    if path is None or not Path(path).is_file():
        return None
    with open(path, encoding="latin-1") as file:
        return sum(1 for line in file if line.strip(" \t\n\0"))
