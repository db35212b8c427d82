"""Opening an input as stimuli. Plain text is streamed, and needs no table library."""

from collections.abc import Iterator
from itertools import chain, groupby, islice
from pathlib import Path

from linking.stimuli.doubts import watched
from linking.stimuli.linger import from_linger, is_linger
from linking.stimuli.marks import BAR, Marks
from linking.stimuli.stimulus import Layout, Part, Stimuli, Stimulus, stimulus
from pltag.errors import PltagError
from pltag.plumbing.files import StrPath, read_lines, source_name
from pltag.sentences import stream_sentences

TABLE_SUFFIXES = (".csv", ".tsv", ".tab", ".xlsx", ".xlsm", ".xls", ".ods", ".numbers")


def read_stimuli(path: StrPath | None, layout: Layout) -> Stimuli:
    """The stimuli in a file or standard input; there is at least one."""
    described = bool(layout.sheet or layout.columns or layout.regions or layout.group or layout.align)
    if layout.table is False and described:
        raise PltagError("plain text has no columns or sheets; leave out --text")
    by_name = str(path).lower().removesuffix(".gz").removesuffix(".xz").endswith(TABLE_SUFFIXES)
    if layout.table or described or (layout.table is None and by_name):
        from linking.stimuli.layouts import read_stimulus_table

        return read_stimulus_table(path, layout)
    name, lines = source_name(path), read_lines(path)
    if layout.table is None and not layout.verbatim:
        start = _start(lines, path)
        lines = chain(start, lines)
        if is_linger(start):
            return from_linger(lines, layout, name)
    barred = layout.needs_regions and not (layout.mark or layout.space_mark)
    marks = Marks(BAR if barred else layout.mark, layout.space_mark)
    lines, running = watched(lines, marks, layout, name), layout.split and not any(marks)
    items = _running_text(lines, name, layout) if running else _lines(lines, name, marks, layout)
    first = next(items, None)
    if first is None:
        raise PltagError("there are no sentences in it", name)
    if barred and len(first.parts) == 1:
        reason = f"no regions are marked; put {BAR} between them, or name your mark with --region-mark"
        raise PltagError(reason + "; for a table, add --table", first.source, first.line)
    return Stimuli(chain([first], items), (), any(marks), None if running else _rough_count(path))


def _start(lines: Iterator[str], path: StrPath | None) -> list[str]:
    """The first lines, by which to know the format. A stream is kept waiting only if it opens with `#`."""
    start = []
    for line in lines:
        start.append(line)
        if line.strip():
            if line.lstrip().startswith("#") or (path is not None and Path(path).is_file()):
                start += islice(lines, 200)
            break
    return start


def _lines(lines: Iterator[str], name: str, marks: Marks, layout: Layout) -> Iterator[Stimulus]:
    for number, line in enumerate(lines, 1):
        parts = marks.parts(line)
        if any(part.words for part in parts):
            yield stimulus(parts, name, number, layout)


class _Word(str):
    """A word that remembers its line, for messages."""

    line: int


def _running_text(text: Iterator[str], name: str, layout: Layout) -> Iterator[Stimulus]:
    """Sentences run on over line ends, but not over an empty line."""

    def words(lines: Iterator[tuple[int, str]]) -> Iterator[str]:
        for number, line in lines:
            for word in map(_Word, line.split()):
                word.line = number
                yield word

    for _, paragraph in groupby(enumerate(text, 1), key=lambda line: bool(line[1].strip())):
        for sentence in stream_sentences(words(paragraph), layout.abbreviations):
            yield stimulus([Part(list(map(str, sentence)))], name, vars(sentence[0])["line"])


def _rough_count(path: StrPath | None) -> int | None:
    """The number of lines with text, for the progress bar only."""
    if path is None or not Path(path).is_file() or Path(path).suffix in (".gz", ".xz"):
        return None
    with open(path, encoding="latin-1") as file:
        return sum(1 for line in file if line.strip(" \t\n\0"))
