"""Any number of reading-time files of one format, as one table with numbers read as numbers."""

import os
import shutil
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd

from linking.reading_times.columns import floats, labels, named, usual
from linking.reading_times.formats import data_viewer
from linking.reading_times.formats.ibex import is_ibex, read_ibex
from linking.reading_times.formats.linger import is_linger, read_linger
from linking.reading_times.notes import Notes
from linking.text.tables import read_table
from pltag.errors import PltagError
from pltag.plumbing.files import StrPath, read_lines, source_name

Source: TypeAlias = StrPath | pd.DataFrame
LINGER, IBEX, DATA_VIEWER, NATURAL_STORIES = "Linger", "Ibex", "Data Viewer", "Natural Stories"


@dataclass
class Files:
    """`cells` are as typed, `places` give each row's file and line, and `ends` where each file's rows end."""

    format: str
    cells: pd.DataFrame
    places: pd.MultiIndex
    ends: list[int]

    def numbers(self, name: str) -> pd.Series:
        """File by file, since each has its own decimal mark."""
        parts = []
        for start, end in zip([0, *self.ends], self.ends, strict=False):
            lines = self.places[start:end].get_level_values(1)
            parts.append(floats(self.cells[name].iloc[start:end].set_axis(lines), self.places[start][0]))
        return pd.Series(np.concatenate(parts))

    def typed(self, name: str) -> tuple[pd.Series, PltagError | None]:
        """Numbers if they all are, or else text, with the fault if most of the cells are numbers."""
        column = self.cells[name]
        if isinstance(column.dtype, pd.CategoricalDtype):  # a DataFrame's own order of levels
            return column.cat.rename_categories(str).cat.as_ordered(), None
        try:
            return self.numbers(name), None
        except PltagError as fault:
            text = labels(column)
            counts = text.value_counts()
            numeric = counts[counts.index.str.fullmatch(r"[-+−]?[\d.,]*\d([eE][-+]?\d+)?")].sum()
            return text, fault if 2 * numeric > counts.sum() else None


def sources(given: Source | Iterable[Source]) -> list[Source]:
    """One source or several, as a list."""
    return [given] if isinstance(given, str | os.PathLike | pd.DataFrame) else list(given)


def _is_text_as_xls(path: StrPath) -> bool:
    """Data Viewer gives its tab-separated reports the suffix of an old workbook."""
    if Path(path).suffix.lower() != ".xls" or not Path(path).is_file():
        return False
    with open(path, "rb") as file:
        return not file.read(4).startswith((b"\xd0\xcf\x11\xe0", b"PK"))


def _text_as_xls(path: StrPath) -> pd.DataFrame:
    with tempfile.TemporaryDirectory() as scratch:
        try:
            return read_table(shutil.copyfile(path, Path(scratch, Path(path).name + ".txt")))
        except PltagError as error:
            raise PltagError(error.reason, path, error.line) from None


def open_table(source: Source, frame_name: str) -> tuple[str, pd.DataFrame]:
    """The name for messages, and the table indexed by line; a DataFrame's rows count from 1."""
    if not isinstance(source, pd.DataFrame):
        return source_name(source), _text_as_xls(source) if _is_text_as_xls(source) else read_table(source)
    table = source.rename(columns=str).set_axis(pd.RangeIndex(1, len(source) + 1))
    if table.columns.has_duplicates:
        raise PltagError("two columns have the same name", frame_name)
    return frame_name, table


def first_lines(source: Source) -> list[str]:
    """The start of a text file that can be read twice, without blank lines."""
    if isinstance(source, pd.DataFrame) or not Path(source).is_file():
        return []
    if Path(source).suffix.lower() in (".xlsx", ".xlsm", ".xls", ".ods", ".numbers"):
        return []
    return list(islice(filter(None, map(str.strip, read_lines(source))), 200))


def _read(source: Source, number: int) -> tuple[str, str, pd.DataFrame, int]:
    start = first_lines(source)
    if start and is_linger(start[0]):
        return str(source), LINGER, *read_linger(str(source))
    if start and is_ibex(start):
        return str(source), IBEX, *read_ibex(str(source))
    name, table = open_table(source, f"DataFrame {number}")
    if data_viewer.measures(table):
        return name, DATA_VIEWER, table, 0
    stories = named("zone", table.columns) and usual("item", table.columns)
    return name, NATURAL_STORIES if stories else "long table", table, 0


def _expanded(given: list[Source]) -> list[Source]:
    """A folder stands for its Linger files."""
    found: list[Source] = []
    for source in given:
        folder = not isinstance(source, pd.DataFrame) and Path(source).is_dir()
        found += (sorted(Path(source).glob("*.dat")) if folder else []) or [source]
    paths = pd.Index([os.path.realpath(path) for path in found if not isinstance(path, pd.DataFrame)])
    if paths.has_duplicates:
        raise PltagError("this file is given twice", paths[paths.duplicated()][0])
    if not found:
        raise PltagError("there are no reading times: give at least one file")
    return found


def read_files(given: Source | Iterable[Source], notes: Notes) -> Files:
    """Each file's format is recognised from its contents."""
    names, formats, tables, others = zip(
        *(_read(source, number) for number, source in enumerate(_expanded(sources(given)), 1)), strict=True
    )
    spellings = list(tables[0].columns)
    for name, kind, table in zip(names, formats, tables, strict=True):
        if kind != formats[0]:
            raise PltagError(f"its format is {kind}, but that of {names[0]} is {formats[0]}", name)
        if table.empty:
            raise PltagError("there are no rows of reading times", name)
        same = {named(first, table.columns): first for first in spellings if first not in table}
        table.columns = [column if column in spellings else same.get(column, column) for column in table]
    cells = pd.concat(tables, keys=names)
    files = f"{len(names)} files" if names[1:] else names[0]
    rest = f", and {sum(others):,} lines that are not words (questions and the like)" if sum(others) else ""
    notes.say(f"Read {files} ({formats[0]}): {len(cells):,} rows{rest}")
    ends = np.cumsum([len(table) for table in tables]).tolist()
    return Files(formats[0], cells.reset_index(drop=True), cells.index.set_names(["file", "line"]), ends)
