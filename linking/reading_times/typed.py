"""The files' cells as labels, words and numbers, and the unit of their times."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from linking.reading_times.choice import choose
from linking.reading_times.columns import identifiers, labels
from linking.reading_times.doubts import look_like_seconds
from linking.reading_times.files import Files
from linking.reading_times.notes import Notes
from linking.reading_times.spelling import as_read
from linking.text.cells import is_number
from pltag.errors import PltagError

UNITS = ("ms", "s")


class Typed:
    """`table` has the files' columns, and `faults` says why one that is mostly numbers is text."""

    def __init__(
        self,
        files: Files,
        choices: Mapping[str, str | None],
        measure: str | None,
        unit: str | None,
        notes: Notes,
    ) -> None:
        if unit not in (None, *UNITS):
            raise PltagError(f"--unit is {' or '.join(UNITS)}, not {unit!r}")
        self.files, self.format, self.places, self.notes = files, files.format, files.places, notes
        self.chosen = choose(files, choices, measure)
        self._unit, self._seconds = unit, np.zeros(len(files.cells), bool)
        self.faults: dict[str, PltagError | None] = {}
        columns = {}
        for name in files.cells.columns:
            if [name] == self.chosen.get("word"):
                columns[name] = self._words(name)
            elif [name] in (self.chosen.get("subject"), self.chosen.get("item")):
                columns[name] = identifiers(files.cells, [name], self.format.missing)
            else:
                columns[name], self.faults[name] = files.typed(name)
        self.table = pd.DataFrame(columns)

    def _words(self, name: str) -> pd.Series:
        words = labels(self.files.cells[name], missing=("",))
        read = {word: as_read(word) for word in words.cat.categories}
        if changed := next((word for word in read if read[word] != word), None):
            self.notes.say(f"Words are read as they were shown: {changed[:40]!r} is {read[changed][:40]!r}")
            return labels(words.astype(object).map(read), missing=("",))
        return words

    def error(self, reason: str, row: int | None = None) -> PltagError:
        """An error at a row, or else in the first file."""
        return PltagError(reason, *(self.places[0][:1] if row is None else self.places[row]))

    def is_numeric(self, name: str) -> bool:
        """Whether there is such a column, and it holds numbers alone."""
        return name in self.table and pd.api.types.is_numeric_dtype(self.table[name])

    def numbers(self, name: str) -> pd.Series:
        """A column that must be numeric."""
        if self.is_numeric(name):
            return self.table[name]
        if fault := self.faults.get(name):
            advice = "; if that row is no word, leave it out with --keep" * fault.reason.endswith(
                "not a number"
            )
            raise PltagError(fault.reason + advice, fault.path, fault.line)
        return self.files.numbers(name)

    def retype(self, kept: np.ndarray) -> bool:
        """Read columns as numbers if their stray text is all outside `kept`. True if any was."""
        needed = [self.chosen[role][0] for role in ("position", "rt") if role in self.chosen]
        mended = []
        for name in self.faults:
            if self.is_numeric(name) or not (self.faults[name] or name in needed) or kept.all():
                continue
            cells = self.files.cells[name].astype(object)
            stray = [cell for cell in cells[~kept].unique() if not is_number(str(cell))]
            rest = replace(self.files, cells=cells.mask(~kept & cells.isin(stray)).to_frame())
            values, self.faults[name] = rest.typed(name)
            if pd.api.types.is_numeric_dtype(values):
                self.table[name] = values
                mended.append(name)
        if self.chosen.get("rt", [""])[0] in mended:
            self.find_unit()
        return bool(mended)

    @property
    def binary(self) -> bool:
        """Whether the measure is 0 or 1, such as a skip, and so is no time."""
        name = self.chosen.get("rt", [""])[0]
        if not self.is_numeric(name):
            return False
        values = self.table[name].dropna()
        return not values.empty and bool(((values == 0) | (values == 1)).all())

    @property
    def in_seconds(self) -> bool:
        """Whether the files' own column of times is in seconds."""
        return bool(self._seconds.any())

    def find_unit(self) -> None:
        """File by file, unless the user names it. A column that we only guess at keeps its values."""
        name = self.chosen.get("rt", [""])[0]
        if not self.is_numeric(name) or self.binary or self._unit == "ms":
            return
        if self._unit == "s":
            self.table[name] = (self.table[name] * 1000).round(9)
            return
        for start, end in zip([0, *self.files.ends], self.files.ends, strict=False):
            values = self.table[name].iloc[start:end]
            self._seconds[start:end] = look_like_seconds(values) or self.format.in_seconds(name, values)
        if not self.in_seconds:
            return
        first = self.places[int(self._seconds.argmax())][0]
        note = "The times are taken to be in seconds" + (
            "" if self._seconds.all() else f" in {first} at least"
        )
        if "rt" in self.files.rebuilt:  # so the column is ours
            self.table[name] = self.milliseconds(self.table[name])
            self._seconds[:] = False
        ours = "pltag_rt" if "rt" in self.table and self.in_seconds else "rt"
        self.notes.say(f"{note}, and {ours} has them in milliseconds; --unit ms leaves them as they are")

    def milliseconds(self, values: pd.Series) -> pd.Series:
        """The files' times in milliseconds."""
        return values.mask(self._seconds, (values * 1000).round(9)) if self.in_seconds else values
