"""A file or a DataFrame, opened only as far as is needed to tell its format."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from linking.reading_times.columns import listed, named, usual
from linking.reading_times.notes import Notes
from linking.text.tables import read_table, table_of_lines
from pltag.errors import PltagError
from pltag.plumbing.files import StrPath, read_lines, source_name

Source: TypeAlias = StrPath | pd.DataFrame


def sources(given: Source | Iterable[Source]) -> list[Source]:
    """One source or several, as a list."""
    return [given] if isinstance(given, str | os.PathLike | pd.DataFrame) else list(given)


def _is_workbook(path: StrPath) -> bool:
    """Data Viewer gives its tab-separated reports the suffix of an old workbook."""
    suffix = Path(path).suffix.lower()
    if suffix != ".xls" or not Path(path).is_file():
        return suffix in (".xlsx", ".xlsm", ".ods", ".numbers")
    with open(path, "rb") as file:
        return file.read(4).startswith((b"\xd0\xcf\x11\xe0", b"PK"))


def open_table(source: Source, frame_name: str) -> tuple[str, pd.DataFrame]:
    """The name for messages, and the table indexed by line; a DataFrame's rows count from 1."""
    if not isinstance(source, pd.DataFrame):
        name = source_name(source)
        return name, read_table(source) if _is_workbook(source) else table_of_lines(
            [*read_lines(source)], name
        )
    table = source.rename(columns=str).set_axis(pd.RangeIndex(1, len(source) + 1))
    if table.columns.has_duplicates:
        raise PltagError("two columns have the same name", frame_name)
    return frame_name, table


def first_lines(source: Source) -> list[str]:
    """The start of a text file that can be read twice, without blank lines."""
    if isinstance(source, pd.DataFrame) or not Path(source).is_file() or _is_workbook(source):
        return []
    return list(islice(filter(None, map(str.strip, read_lines(source))), 200))


@dataclass
class File:
    """One source as a format sees it: what the user asked of it, and what the reader found out."""

    source: Source
    name: str
    notes: Notes
    choices: Mapping[str, str | None]  # the columns that the user names, by role
    by_word: bool  # false for a formula about the file's own columns, whose rows must stay as they are
    roles: dict[str, str] = field(default_factory=dict)  # the columns that the reader picked
    rebuilt: set[str] = field(default_factory=set)  # roles whose named columns became the picked one
    others: int = 0  # lines that the reader passed over, as they are not words

    @cached_property
    def lines(self) -> list[str]:
        """The lines of a text file. They are read once, since it may be a pipe."""
        if isinstance(self.source, pd.DataFrame) or _is_workbook(self.source):
            return []
        return list(read_lines(self.source))

    @cached_property
    def start(self) -> list[str]:
        """The first lines of a text file, without blank ones."""
        return list(islice(filter(None, map(str.strip, self.lines)), 200))

    @cached_property
    def table(self) -> pd.DataFrame:
        """The file as a table with a row of names, indexed by line."""
        return table_of_lines(self.lines, self.name) if self.lines else open_table(self.source, self.name)[1]

    def has(self, *names: str) -> bool:
        """Whether the table has all these columns, whatever their case and punctuation."""
        return all(named(name, self.table.columns) for name in names)

    def column(self, role: str) -> str | None:
        """The table's column for a role: the one that the user names, or else the usual one."""
        choice = self.choices.get(role)
        return named(choice, self.table.columns) if choice else usual(role, self.table.columns)

    def columns(self, role: str) -> list[str]:
        """The columns, if the user names several for a role."""
        choice, names = self.choices.get(role) or "", self.table.columns
        if "," not in choice or named(choice, names):
            return []
        if not all(found := [named(name.strip(), names) or "" for name in choice.split(",")]):
            reason = f"--{role} {choice}: there is no such column; there are {listed(names)}"
            raise PltagError(reason, self.name)
        return found

    def text(self, name: str) -> pd.Series:
        """A column of the table as strings, even if it came from a DataFrame."""
        column = self.table[name].astype(object)
        return column.where(column.notna(), "").map(str).astype(object)
