"""Tables with one stimulus a row: in one cell, or with one region a column."""

import logging
from collections.abc import Callable, Iterator

import pandas as pd

from linking.stimuli import columns
from linking.stimuli.marks import find_marks
from linking.stimuli.stimulus import Layout, Part, Stimuli, Stimulus, stimulus
from linking.stimuli.strays import Strays
from linking.text.tables import numbers
from pltag.errors import PltagError

log = logging.getLogger("pltag")


def from_region_columns(table: pd.DataFrame, names: list[str], layout: Layout, source: str) -> Stimuli:
    """A stimulus for each row, with a region in each of the named columns."""
    sentences = [" ".join(cells) for cells in table[names].to_numpy(object)]
    marks = find_marks([sentences], layout, source, regions=False)
    strays = Strays(marks, layout, source, regions=False)

    def parts(line: int, texts: list[str]) -> list[Part]:
        strays.check(" ".join(texts), line)
        return [Part(marks.words(text), name) for name, text in zip(names, texts, strict=True)]

    return _rows(table, [names], parts, layout, source)._replace(has_regions=True)


def from_sentence_rows(table: pd.DataFrame, names: list[str], layout: Layout, source: str) -> Stimuli:
    """A stimulus for each cell of the named columns."""
    marks = find_marks((table[name].tolist() for name in names), layout, source)
    strays = Strays(marks, layout, source)
    places = numbers(table[columns.named(table, layout.align, source)], source) if layout.align else None

    def parts(line: int, texts: list[str]) -> list[Part]:
        strays.check(texts[0], line)
        if places is None:
            return marks.parts(texts[0])
        words, critical = (
            " ".join(marks.pieces(texts[0])).split(),
            places[line] - (0 if layout.zero_based else 1),
        )
        if words and critical not in range(len(words)):
            reason = f"{table.at[line, places.name]!r} in column {places.name!r} is not a word's position"
            raise PltagError(f"{reason} in this sentence of {len(words)} words", source, line)
        return [Part(marks.words(word), str(at - int(critical))) for at, word in enumerate(words)]

    stimuli = _rows(table, [[name] for name in names], parts, layout, source)
    return stimuli._replace(has_regions=any(marks) or bool(layout.align))


def _rows(
    table: pd.DataFrame,
    versions: list[list[str]],
    parts: Callable[[int, list[str]], list[Part]],
    layout: Layout,
    source: str,
) -> Stimuli:
    """A stimulus for each row and version; a version is the columns that make up one text."""
    used = [name for version in versions for name in version]
    if not (table[used] != "").any(axis=None):
        raise PltagError(f"there is no text in {columns.listed(used)}", source)
    if len(doubtful := table.index[(table[used] == "NA").any(axis=1)]):
        log.warning(
            "%s, line %d: NA is scored as a word; empty the cell if it is missing", source, doubtful[0]
        )
    carried = [name for name in table.columns if name not in used]
    several = len(versions) > 1

    def items() -> Iterator[Stimulus]:
        empty = []
        for line, *values in table.itertuples(name=None):
            row = dict(zip(table.columns, values, strict=True))
            for version in versions:
                cells = (version[0],) * several + tuple(row[name] for name in carried)
                found = [p._replace(cells=cells) for p in parts(line, [row[name] for name in version])]
                if any(part.words for part in found):
                    yield stimulus(found, source, line, layout)
                else:
                    empty.append(line)
        if lines := list(map(str, dict.fromkeys(empty))):
            more = f" and {len(lines) - 10:,} more" if len(lines) > 10 else ""
            log.warning("%s: no sentence to score in line %s%s", source, ", ".join(lines[:10]), more)

    return Stimuli(items(), ("column",) * several + tuple(carried), total=len(table) * len(versions))
