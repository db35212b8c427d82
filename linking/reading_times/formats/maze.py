"""Tables of the Maze task, in which a reader chooses each word from beside a distractor."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import pandas as pd

from linking.reading_times.columns import named
from linking.reading_times.formats.base import Format
from linking.reading_times.sources import File

if TYPE_CHECKING:
    from linking.reading_times.times import Times

WRONG = "a wrong choice in the maze, or a word after one"
_DISTRACTORS = ("distractor", "distractors", "alternative", "foil")
_MANY = 6  # more than a factor of a design has levels


def _choices(table: pd.DataFrame) -> str | None:
    """The column that says whether each word was chosen. Other designs have a factor called distractor."""
    for name in filter(None, (named(name, table.columns) for name in _DISTRACTORS)):
        cells = table[name].astype(object).dropna()
        cells = cells[~cells.isin(["", "NA"])]
        if cells.nunique() > _MANY and (cells != cells.shift()).mean() > 0.8:
            return named("correct", table.columns)
    return None


def wrong_choices(times: Times) -> Iterator[tuple[str, pd.Series]]:
    """The rows whose time is not that of choosing the word, if this is a maze and the times are modelled."""
    if times.are_modelled and (name := _choices(times.files.cells)):
        yield WRONG, times.files.cells[name].astype(str).str.lower().isin(["no", "false", "0", "0.0"])


class MazeTable(Format):
    name = "Maze table"
    rewords = True

    def recognises(self, file: File) -> bool:
        return bool(file.column("word") and file.column("rt") and _choices(file.table))

    def exclusions(self, times: Times) -> Iterator[tuple[str, pd.Series]]:
        return wrong_choices(times)
