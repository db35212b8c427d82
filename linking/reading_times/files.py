"""Any number of reading-time files of one format, as one table with numbers read as numbers."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from linking.reading_times.columns import floats, labels, named
from linking.reading_times.formats import FORMATS, Format
from linking.reading_times.notes import Notes
from linking.reading_times.sources import File, Source, sources
from pltag.errors import PltagError
from pltag.plumbing.files import source_name

__all__ = ["Files", "Source", "read_files", "sources"]

_SUFFIXES = (".dat", ".csv", ".tsv", ".xlsx", ".xls", ".json", ".txt")


@dataclass
class Files:
    """`cells` are as typed, `places` give each row's file and line, and `ends` where each file's rows end."""

    format: Format
    cells: pd.DataFrame
    places: pd.MultiIndex
    ends: list[int]
    roles: dict[str, str]  # the columns that the reader picked
    rebuilt: set[str]

    def numbers(self, name: str) -> pd.Series:
        """File by file, since each has its own decimal mark."""
        parts = []
        for start, end in zip([0, *self.ends], self.ends, strict=False):
            lines = self.places[start:end].get_level_values(1)
            cells = self.cells[name].iloc[start:end].set_axis(lines)
            parts.append(floats(cells.mask(cells.isin(self.format.missing)), self.places[start][0]))
        return pd.Series(np.concatenate(parts))

    def typed(self, name: str) -> tuple[pd.Series, PltagError | None]:
        """Numbers if they all are, or else text, with the fault if most of the cells are numbers."""
        column = self.cells[name]
        if isinstance(column.dtype, pd.CategoricalDtype):  # a DataFrame's own order of levels
            return column.cat.rename_categories(str).cat.as_ordered(), None
        try:
            return self.numbers(name), None
        except PltagError as fault:
            text = labels(column, self.format.missing)
            counts = text.value_counts()
            numeric = counts[counts.index.str.fullmatch(r"[-+−]?[\d.,]*\d([eE][-+]?\d+)?")].sum()
            return text, fault if 2 * numeric > counts.sum() else None


def _in_folder(folder: Path) -> list[Source]:
    """The files of one kind: programs keep logs and other copies of the data beside them."""
    paths = sorted(path for path in folder.glob("*") if not path.name.startswith((".", "~$")))
    for suffix in _SUFFIXES:
        if found := [path for path in paths if path.suffix.lower() == suffix]:
            return list(found)
    raise PltagError(f"this folder has no file that ends in {', '.join(_SUFFIXES)}", folder)


def _expanded(given: list[Source]) -> list[Source]:
    found: list[Source] = []
    for source in given:
        folder = not isinstance(source, pd.DataFrame) and Path(source).is_dir()
        found += _in_folder(Path(source)) if folder else [source]
    paths = pd.Index([os.path.realpath(path) for path in found if not isinstance(path, pd.DataFrame)])
    if paths.has_duplicates:
        raise PltagError("this file is given twice", paths[paths.duplicated()][0])
    if not found:
        raise PltagError("there are no reading times: give at least one file")
    return found


def read_files(
    given: Source | Iterable[Source], notes: Notes, choices: Mapping[str, str | None], *, by_word: bool
) -> Files:
    """Each file's format is recognised from its contents."""
    files: list[File] = []
    formats: list[Format] = []
    tables: list[pd.DataFrame] = []
    for number, source in enumerate(_expanded(sources(given)), 1):
        name = f"DataFrame {number}" if isinstance(source, pd.DataFrame) else source_name(source)
        files.append(file := File(source, name, notes, choices, by_word))
        formats.append(kind := next(kind for kind in FORMATS if kind.recognises(file)))
        if kind is not formats[0]:
            reason = f"its format is {kind.name}, but that of {files[0].name} is {formats[0].name}"
            raise PltagError(reason, name)
        tables.append(table := kind.read(file))
        vars(file).pop("lines", None)  # they take more memory than the table
        if table.empty:
            raise PltagError("there are no rows of reading times", name)
        spellings = list(tables[0].columns)
        same = {named(first, table.columns): first for first in spellings if first not in table}
        table.columns = [column if column in spellings else same.get(column, column) for column in table]
    cells = pd.concat(tables, keys=[file.name for file in files])
    which = f"{len(files)} files" if files[1:] else files[0].name
    others = sum(file.others for file in files)
    rest = f", and {others:,} lines that are not words (questions and the like)" if others else ""
    notes.say(f"Read {which} ({formats[0].name}): {len(cells):,} rows{rest}")
    return Files(
        formats[0],
        cells.reset_index(drop=True),
        cells.index.set_names(["file", "line"]),
        np.cumsum([len(table) for table in tables]).tolist(),
        files[0].roles,
        files[0].rebuilt,
    )
