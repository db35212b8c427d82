"""Tables with a row for each trial, whose times have a column for each region, or are a list in one cell."""

import json
import re
from contextlib import suppress
from itertools import pairwise

import pandas as pd

from linking.reading_times.columns import TRIAL, listed
from linking.reading_times.formats.base import Format
from linking.reading_times.formats.wide_columns import (
    LIST,
    find_layout,
    is_filled,
    paired_times,
    pieces,
    sentence_column,
)
from linking.reading_times.sources import File
from linking.text.cells import is_number
from pltag.errors import PltagError

_EMPTY = ("None", "NA", "nan", "NaN")  # how PsychoPy and R write a region that an item lacks


def _from_sentences(file: File, times: dict[int, list[str]]) -> dict[int, list[str]] | None:
    if (found := sentence_column(file, {line: len(cells) for line, cells in times.items()})) is None:
        return None
    name, mark = found
    file.notes.say(f"The regions are those of {name}, divided at {mark or 'spaces'}")
    texts = file.text(name)
    words = {line: pieces(texts[line], mark) for line in times}
    for line, cells in times.items():
        if len(cells) > len(words[line]):
            raise PltagError(f"there are {len(cells)} times for {len(words[line])} regions", file.name, line)
    return words


def _times(file: File, names: list[str]) -> dict[int, list[str]]:
    """Each trial's times, by its line."""
    if names[1:]:
        cells = pd.DataFrame({name: file.text(name).where(is_filled(file, name), "") for name in names})
        rows = {line: [cell.strip("[]") for cell in row] for line, *row in cells.itertuples(name=None)}
        return {
            line: row[: max(at for at, c in enumerate(row, 1) if c)] for line, row in rows.items() if any(row)
        }
    cells = file.text(names[0])
    rows = {line: re.findall(r"[-\w.]+", cell) for line, cell in cells.items() if LIST.fullmatch(cell)}
    if all(is_number(cell) for row in rows.values() for cell in row):
        steps = {line: [b - a for a, b in pairwise([0, *map(float, row)])] for line, row in rows.items()}
        if sum(map(len, steps.values())) > 8 and all(min(row) > 0 for row in steps.values()):
            file.notes.say(f"The lists in {names[0]} only rise, so the times are their differences")
            return {line: [f"{step:.12g}" for step in row] for line, row in steps.items()}
    return rows


def _spread(cells: pd.Series, regions: list[int]) -> pd.Series | list[str]:
    """Where a trial has a list with a value for each region, each region gets its own."""
    lists = {}
    for cell in cells.unique():
        if isinstance(cell, str) and cell.startswith("["):
            with suppress(ValueError, RecursionError):
                lists[cell] = [
                    each if isinstance(each, str) else json.dumps(each) for each in json.loads(cell)
                ]
    if not all(len(lists.get(cell, ())) >= max(at, 2) for cell, at in zip(cells, regions, strict=True)):
        return cells
    return [lists[cell][at - 1] for cell, at in zip(cells, regions, strict=True)]


def lengthened(file: File) -> pd.DataFrame | None:
    """A wide table with a row for each region, or None if the table is not wide."""
    if (layout := find_layout(file)) is None:
        return None
    names, texts = layout
    names = paired_times(file, names, texts)
    times = _times(file, names)
    if texts:
        cells = pd.DataFrame({name: file.text(name) for name in texts})
        words: dict[int, list[str]] | None = {
            line: [first, *("" if cell in _EMPTY else cell for cell in rest)]
            for line, first, *rest in cells.itertuples(name=None)
        }
    else:
        words = _from_sentences(file, times)
    rows = []
    for trial, (line, row) in enumerate(times.items(), 1):
        regions = [(at, word) for at, word in enumerate(words[line] if words else ["?"] * len(row)) if word]
        for position, (at, word) in enumerate(regions, 1):
            rows.append((line, trial, at + 1, position, word, row[at] if at < len(row) else ""))
    ours = pd.DataFrame(rows, columns=["line", TRIAL, "region", "position", "word", "rt"]).set_index("line")
    ours = ours if words else ours.drop(columns="word")
    pairs = [f"{word} with {time}" for word, time in zip(texts, names, strict=False)] if names[1:] else []
    file.notes.say(f"Each row is a trial, with a time for each region: {listed(pairs or names)}")
    file.others = len(file.table) - ours.index.nunique()
    file.roles |= {role: role for role in ("position", "word", "rt") if role in ours}
    file.rebuilt |= {"word", "rt"} & set(ours)
    rest = file.table.drop(columns=[*names, *texts]).loc[ours.index]
    if not names[1:]:
        rest = rest.assign(**{name: _spread(rest[name], ours.region.tolist()) for name in rest})
    rest = rest.rename(columns={name: f"input_{name}" for name in ours})
    return rest.assign(**{name: ours[name].to_numpy() for name in ours})


class Wide(Format):
    name = "wide table"

    def recognises(self, file: File) -> bool:
        return find_layout(file) is not None

    def read(self, file: File) -> pd.DataFrame:
        return lengthened(file)
