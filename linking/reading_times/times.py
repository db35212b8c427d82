"""Reading times with the role of each column settled: who read which word of which text, and how fast."""

from collections.abc import Iterable, Mapping
from functools import cached_property

import numpy as np
import pandas as pd

from linking.reading_times.columns import (
    ROLES,
    identifiers,
    labels,
    listed,
    named,
    not_positions,
    position_error,
    usual,
)
from linking.reading_times.files import DATA_VIEWER, Source, read_files
from linking.reading_times.formats import data_viewer
from linking.reading_times.notes import Notes
from pltag.errors import PltagError

TEXT = ["item", "condition"]  # together they name a text


def group_numbers(*columns: pd.Series) -> np.ndarray:
    """The same number for rows that agree in every column, from 0 in order of appearance."""
    return columns[0].groupby(list(columns), observed=True, sort=False, dropna=False).ngroup().to_numpy()


class Times:
    """`table` has the files' own columns. `role` gives ours, each worked out only if it is asked for."""

    def __init__(
        self,
        given: Source | Iterable[Source],
        choices: Mapping[str, str | None],
        measure: str | None,
        notes: Notes,
    ) -> None:
        self.notes, self.files = notes, read_files(given, notes)
        self.format, self.places = self.files.format, self.files.places
        cells = self.files.cells
        self.chosen = {role: found for role in ROLES if (found := self._choose(role, choices.get(role)))}
        if measure and choices.get("rt"):
            raise PltagError("--measure and --rt both name the times; give one of them")
        if measure or (self.format == DATA_VIEWER and not choices.get("rt")):
            self.chosen["rt"] = [data_viewer.measure_column(cells, measure)]
        self.faults: dict[str, PltagError | None] = {}
        columns = {}
        for name in cells.columns:
            if [name] == self.chosen.get("word"):
                columns[name] = labels(cells[name], missing=("",))
            elif [name] in (self.chosen.get("subject"), self.chosen.get("item")):
                columns[name] = identifiers(cells, [name])
            else:
                columns[name], self.faults[name] = self.files.typed(name)
        self.table = pd.DataFrame(columns)
        if self.format == DATA_VIEWER:
            data_viewer.blank_skips(self.table, self.numbers, notes)
        self._roles: dict[str, pd.Series] = {}

    def _choose(self, role: str, choice: str | None) -> list[str]:
        columns = self.files.cells.columns
        if choice is None:
            return [found] if (found := usual(role, columns)) else []
        if choice == "none" and "none" not in columns:
            return []
        several = role in ("subject", *TEXT) and not named(choice, columns)
        names = [named(name.strip(), columns) or "" for name in (choice.split(",") if several else [choice])]
        if not all(names):
            raise self.error(f"--{role} {choice}: there is no such column; there are {listed(columns)}")
        return names

    def error(self, reason: str, row: int | None = None) -> PltagError:
        """An error at a row, or else in the first file."""
        return PltagError(reason, *(self.places[0][:1] if row is None else self.places[row]))

    def describe(self) -> None:
        """Say which columns were taken."""
        self.notes.say("Columns: " + ", ".join(f"{r} = {' + '.join(c)}" for r, c in self.chosen.items()))

    def numbers(self, name: str) -> pd.Series:
        """A column that must be numeric."""
        column = self.table[name]
        return column if pd.api.types.is_numeric_dtype(column) else self.files.numbers(name)

    def role(self, role: str) -> pd.Series:
        """One of `ROLES` for every row."""
        if role not in self._roles:
            self._roles[role] = (self._given(role) if role in self.chosen else self._implied(role)).rename(
                role
            )
        return self._roles[role]

    def _given(self, role: str) -> pd.Series:
        name = self.chosen[role][0]
        if role == "word":
            return self.table[name]
        if role in ("subject", *TEXT):
            label = identifiers(self.files.cells, self.chosen[role])
            return labels(label.astype(object).fillna("-")) if role == "condition" else label
        values = self.numbers(name)
        if role == "position" and (bad := not_positions(values)).size:
            raise position_error(values[bad[0]], *self.places[bad[0]])
        return values

    def _implied(self, role: str) -> pd.Series:
        if role == "condition":
            return labels(pd.Series("-", self.table.index))
        if role == "subject":
            if self.files.ends[1:]:
                self.notes.say("There is no subject column, so each file is one subject")
            return labels(pd.Series(self.places.get_level_values(0)))
        if role == "item":
            return self._items_by_wording()
        if role == "position" and "word" in self.chosen and "item" in self.chosen:
            self.notes.say("There is no position column, so words are numbered in the order of the rows")
            trials = group_numbers(*map(self.role, ("subject", *TEXT)))
            return pd.Series(trials).groupby(trials).cumcount() + 1.0
        raise self.error(f"name the column for --{role}; there are {listed(self.table.columns)}")

    def _items_by_wording(self) -> pd.Series:
        """Each subject has the trials in another order, so it is the words that identify an item."""
        trial = usual("trial", self.table.columns)
        if trial is None or "word" not in self.chosen:
            self.notes.say("There is no item column, so all the rows are one text")
            return labels(pd.Series("1", self.table.index))
        self.notes.say(f"There is no item column, so trials ({trial}) with the same words are one item")
        trials = group_numbers(self.role("subject"), self.table[trial])
        words = self.role("word").cat.codes.iloc[np.argsort(self.role("position").to_numpy(), kind="stable")]
        wordings = words.groupby(trials[words.index]).agg(tuple)
        return labels(pd.Series(pd.factorize(wordings)[0][trials] + 1))

    @cached_property
    def keys(self) -> pd.DataFrame:
        """Subject, item, condition and position."""
        return pd.DataFrame({role: self.role(role) for role in ("subject", *TEXT, "position")})

    @cached_property
    def repeats(self) -> pd.Series:
        """How many earlier rows have the same subject, text and position."""
        return self.keys.groupby(list(self.keys), observed=True, dropna=False).cumcount()

    def earlier(self, values: pd.Series, words: int) -> pd.Series:
        """Each row's value for the word that many positions earlier in the same trial."""
        trials = group_numbers(*map(self.role, ("subject", *TEXT)), self.repeats)
        position = self.role("position")
        placed = position.notna().to_numpy()
        by_place = values[placed].set_axis(pd.MultiIndex.from_arrays([trials[placed], position[placed]]))
        return by_place.reindex(pd.MultiIndex.from_arrays([trials, position - words])).set_axis(values.index)

    def shift(self, words: int) -> None:
        """Give each time to the word that many positions later."""
        self._roles["rt"] = self.table[self.chosen["rt"][0]] = self.earlier(self.role("rt"), words)
        self.notes.say(f"Times are moved {words:+d} word(s) within each trial")
