"""What a format of reading times says about itself. As it stands, this one is the plain long table."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

import pandas as pd

from linking.reading_times.columns import named
from linking.reading_times.sources import File

if TYPE_CHECKING:
    from linking.reading_times.times import Times

_PRACTICE = r"(?i)(?:\w*[_ -])?(?:practice\w*|prac)(?:[_ -]?\w+)?"
_MOST_LEVELS = 30  # of a column that describes the design, and does not hold the text


class Format:
    """A subclass sets what differs from a table with a row for each reader and word."""

    name = "long table"
    columns: Mapping[str, str] = {}  # for a role, names to try before the usual ones; `A,B` joins two
    measures: Mapping[str, str] = {}  # for each `--measure`, the names of its column
    missing: tuple[str, ...] = ("", "NA")  # in a column of labels
    shortest, longest = 100.0, 3000.0  # ms; the limits of Futrell et al. (2021)
    skips = False  # a word without a time was skipped
    rewords = False  # a program wrote the words, so an item whose words differ was edited
    file_per_subject = False

    def recognises(self, file: File) -> bool:
        """Whether it is of this format, by `file.start` (its first lines) or `file.has` (its columns)."""
        return True

    def read(self, file: File) -> pd.DataFrame:
        """A row for each reader and word, indexed by line."""
        return file.table

    def prepare(self, times: Times) -> None:
        """Mend or check `times.table`, once all the files are read and their numbers are numbers."""

    def in_seconds(self, name: str, values: pd.Series) -> bool:
        """Whether the format says that this column is in seconds."""
        return False

    def practice(self, times: Times) -> pd.Series | None:
        """The rows of practice trials, which are left out unless the user asks for them."""
        for name, rows in practice_labels(times):
            mention(times, name, times.table[name][rows].iloc[0])
        return None

    def exclusions(self, times: Times) -> Iterator[tuple[str, pd.Series]]:
        """Each reason for which the format always leaves rows out, with those rows."""
        return iter(())

    def least_correct(self, times: Times) -> float | None:
        """The default of `--min-correct`, for the default model."""
        return None

    def offered(self, table: pd.DataFrame) -> dict[str, str]:
        """The column of each measure that a table has."""
        found = {
            measure: next(filter(None, (named(name, table.columns) for name in names.split())), None)
            for measure, names in self.measures.items()
        }
        return {measure: column for measure, column in found.items() if column}


def mention(times: Times, name: str, label: str) -> None:
    """Say that rows which may be practice are kept."""
    times.notes.say(f"Rows with {name} {label} count like any other; --keep '{name}!={label}' drops them")


def practice_labels(times: Times) -> Iterator[tuple[str, pd.Series]]:
    """Columns of the design that mark some rows as practice, with those rows."""
    for name, column in times.table.items():
        if isinstance(column.dtype, pd.CategoricalDtype) and [name] != times.chosen.get("word"):
            levels = column.cat.categories
            if 0 < len(levels) <= _MOST_LEVELS:
                rows = column.isin(levels[levels.str.fullmatch(_PRACTICE)])
                if rows.any() and not rows.all():
                    yield name, rows


def labelled_practice(times: Times) -> pd.Series | None:
    """The rows that any column marks as practice."""
    marked = [rows for _, rows in practice_labels(times)]
    return pd.concat(marked, axis=1).any(axis=1) if marked else None
