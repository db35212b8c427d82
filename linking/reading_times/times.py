"""The rows of the reading-time files, and which of their columns say who read what for how long."""

import re
from collections.abc import Iterable, Mapping
from functools import cached_property

import numpy as np
import pandas as pd

from linking.reading_times import doubts
from linking.reading_times.columns import (
    TEXT,
    TRIAL,
    group_numbers,
    identifiers,
    labels,
    listed,
    not_positions,
    position_error,
    usual,
)
from linking.reading_times.files import Source, read_files
from linking.reading_times.notes import Notes
from linking.reading_times.typed import Typed

__all__ = ["TEXT", "Times", "group_numbers"]


def _names_in(formula: str) -> set[str]:
    return {name.strip("`") for name in re.findall(r"`[^`]*`|[\w.]+", formula)}


class Times(Typed):
    """`table` has the files' own columns. `role` gives ours, each worked out only if it is asked for."""

    def __init__(
        self,
        given: Source | Iterable[Source],
        choices: Mapping[str, str | None],
        measure: str | None,
        notes: Notes,
        *,
        unit: str | None = None,
        formula: str | None = None,
    ) -> None:
        self.response = _names_in("rt" if formula is None else formula.partition("~")[0])
        by_word = bool(self.response & {"rt", "pltag_rt"})
        super().__init__(read_files(given, notes, choices, by_word=by_word), choices, measure, unit, notes)
        self._guessed = [
            role for role in self.chosen if not (choices.get(role) or (role == "rt" and measure))
        ]
        self._roles: dict[str, pd.Series] = {}
        self._shift, self._checked = 0, False
        self.format.prepare(self)
        self.find_unit()
        if self.files.ends[1:] and "subject" in self._guessed:
            doubts.check_subjects(self)
        if any(role in _names_in(formula or "") and role not in self.table for role in self._guessed):
            self.describe()

    @property
    def are_modelled(self) -> bool:
        """Whether the analysis is of the times, and not of another column."""
        return bool(self.response & {*self.chosen.get("rt", []), "rt", "pltag_rt"})

    def describe(self) -> None:
        """Say which columns were taken, and any reason to doubt them."""
        self.notes.say("Columns: " + ", ".join(f"{r} = {' + '.join(c)}" for r, c in self.chosen.items()))
        doubts.check_rivals(self, self._guessed)
        self.check(np.ones(len(self.table), bool))

    def check(self, kept: np.ndarray) -> None:
        """Warn if the analysis is of the times, and these do not look like times."""
        name = self.chosen.get("rt", [""])[0]
        if self.are_modelled and self.is_numeric(name) and not self._checked:
            self._checked = True
            if not self.binary:
                doubts.check_times(self, kept)

    def narrow(self, kept: np.ndarray) -> bool:
        """Read columns as numbers if their stray text is all in rows that are left out. True if any was."""
        if not self.retype(kept):
            return False
        self._roles.clear()
        for cached in ("trials", "keys", "repeats"):
            vars(self).pop(cached, None)
        self.shift(self._shift)
        return True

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
            label = identifiers(self.files.cells, self.chosen[role], self.format.missing)
            return labels(label.astype(object).fillna("-")) if role == "condition" else label
        values = self.numbers(name)
        if role == "position" and (bad := not_positions(values)).size:
            raise position_error(values[bad[0]], *self.places[bad[0]])
        return self.milliseconds(values) if role == "rt" else values

    def _implied(self, role: str) -> pd.Series:
        if role == "condition":
            return labels(pd.Series("-", self.table.index))
        if role == "subject":
            if self.files.ends[1:]:
                self.notes.say("There is no subject column, so each file is one subject")
            return labels(pd.Series(self.places.get_level_values(0)))
        if role == "item":
            return self._items_by_wording()
        by_trial = "item" not in self.chosen and TRIAL in self.table
        if role == "position" and "word" in self.chosen and ("item" in self.chosen or by_trial):
            self.notes.say("There is no position column, so words are numbered in the order of the rows")
            trials = self.trials if by_trial else group_numbers(*map(self.role, ("subject", *TEXT)))
            doubts.check_runs(self, trials)
            return pd.Series(trials).groupby(trials).cumcount() + 1.0
        raise self.error(f"name the column for --{role}; there are {listed(self.table.columns)}")

    def _items_by_wording(self) -> pd.Series:
        """Each subject has the trials in another order, so it is the words that identify an item."""
        trial = usual("trial", self.table.columns)
        if trial is None or "word" not in self.chosen:
            self.notes.say("There is no item column, so all the rows are one text")
            return labels(pd.Series("1", self.table.index))
        self.notes.say(f"There is no item column, so trials ({trial}) with the same words are one item")
        files = [pd.Series(self.places.codes[0])] if trial == TRIAL else []
        trials = group_numbers(self.role("subject"), self.table[trial], *files)
        words = self.role("word").cat.codes.iloc[np.argsort(self.role("position").to_numpy(), kind="stable")]
        wordings = words.groupby(trials[words.index]).agg(tuple)
        return labels(pd.Series(pd.factorize(wordings)[0][trials] + 1))

    @cached_property
    def trials(self) -> np.ndarray:
        """A number for each reading of a text."""
        return doubts.trial_numbers(self)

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
        """Give each time to the word that many positions later, once both are numbers."""
        self._shift = words
        if words and not any(self.faults.get(self.chosen.get(role, [""])[0]) for role in ("rt", "position")):
            self.role("rt")  # refuses a file that has none
            name, self._shift = self.chosen["rt"][0], 0
            self.table[name] = self.earlier(self.numbers(name), words)
            del self._roles["rt"]
            self.notes.say(f"Times are moved {words:+d} word(s) within each trial")

    def settle(self) -> None:
        """No more rows will be left out for their stray text, so a shift cannot wait any longer."""
        if self._shift:
            self.role("rt")
            self.role("position")
