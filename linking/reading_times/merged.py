"""The times joined to the text and its scores. A column is made when it is first named."""

import re
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from linking.reading_times.columns import ROLES, labels, listed, named
from linking.reading_times.files import Source
from linking.reading_times.scores import (
    completed,
    join_by_place,
    join_by_wording,
    match_by_wording,
    parser_scores,
    score_columns,
    score_names,
)
from linking.reading_times.sentences import PROPERTIES, describe_words
from linking.reading_times.text import (
    WordTable,
    first_position,
    locate,
    place,
    read_text_file,
    read_word_table,
    rebuild,
    with_gaps,
)
from linking.reading_times.times import TEXT, Times, group_numbers
from linking.reading_times.wordings import by_wording
from pltag.errors import PltagError

OURS = "pltag_"  # the file's columns keep their names, and ours give way with this prefix
SPILLOVER_NAME = re.compile(r"(.+)_prev([1-9])")
_BOOKKEEPING = [*ROLES, "token", "sentence_id", "word_id", "last", "intact"]


def spillover_name(name: str, words: int) -> str:
    """The column for `name` that many words earlier."""
    return f"{name}_prev{words}"


class Merged:
    """Only texts with a row in `wanted` are rebuilt and scored: narrow it before anything needs the words."""

    def __init__(
        self, times: Times, text: Source | None, scores: list[Source], language: str, parser: dict[str, Any]
    ) -> None:
        self.times, self.notes = times, times.notes
        self.wanted = np.ones(len(times.table), bool)
        self._text, self._language, self._parser = text, language, parser
        self._tables = [read_word_table(source, times, "scores") for source in scores]
        self._values: list[pd.DataFrame] = []
        self._faults: dict[str, PltagError] = {}
        self.brought: list[str] = []
        for table in self._tables:
            values, faults = score_columns(table)
            values = values.drop(columns=_BOOKKEEPING, errors="ignore")
            if values.columns.empty:
                raise next(iter(faults.values()), PltagError("it has no column of scores", table.name))
            if twice := [name for name in values if name in self.brought]:
                self.notes.warn(f"{table.name}: {listed(twice)} is taken from an earlier table of scores")
            self._values.append(values.drop(columns=twice))
            self._faults |= faults
            self.brought += list(self._values[-1])
        self._scores = score_names(parser)
        self._word_names = list(dict.fromkeys([*PROPERTIES, *self.brought, *self._scores]))
        self._made: dict[str, pd.Series] = {}
        self._offered: dict[str, Callable[[], pd.Series]] = {}

    def offer(self, name: str, make: Callable[[], pd.Series]) -> None:
        """One more column of `words`, made when it is first named, unless a table of scores has it."""
        if name not in self._word_names:
            self._word_names.append(name)
            self._offered[name] = make

    @property
    def has_words(self) -> bool:
        """Whether anything has needed the text so far."""
        return "_aligned" in self.__dict__

    @property
    def words(self) -> pd.DataFrame:
        """One row for each word of the text."""
        return self._aligned[0]

    @property
    def token(self) -> np.ndarray:
        """Each row's index in `words`, or -1."""
        return self._aligned[1]

    def _is_placed(self, table: WordTable) -> bool:
        """Whether it numbers its words as the times do, rather than by sentences of its own."""
        item = table.chosen.get("item")
        if item is None or item == table.chosen.get("sentence"):
            no_other_words = self._text is None and "word" not in self.times.chosen
            return no_other_words or (item is not None and [item] == self.times.chosen.get("item"))
        return True

    @cached_property
    def _aligned(self) -> tuple[pd.DataFrame, np.ndarray]:
        times = self.times
        placed = times.keys[[*TEXT, "position"]].notna().all(axis=1).to_numpy()
        if not (placed & self.wanted).any():
            raise times.error("no row has both an item and a position")
        texts = group_numbers(*map(times.role, TEXT))
        rows = times.keys[placed & np.isin(texts, texts[placed & self.wanted])]
        source = next(filter(self._is_placed, self._tables), None)
        if self._text is not None:
            source = read_text_file(self._text, times, rows)
        if source is None:
            rows = by_wording(times, rows) if times.format.rewords else rows
            words = rebuild(times, rows)
        else:
            words = with_gaps(source.for_texts(times, rows), first_position(rows), source.name)
        token = np.full(len(placed), -1)
        token[rows.index] = locate(times, rows, words, source.name if source else None)
        matches = [
            None if self._is_placed(table) else match_by_wording(words, table) for table in self._tables
        ]
        for table, matched in zip(self._tables, matches, strict=True):
            words = words if matched is None else completed(words, table, matched)
        words = describe_words(words, self._language, self._parser.get("model"))
        for table, matched, values in zip(self._tables, matches, self._values, strict=True):
            if matched is None:
                words[list(values)] = join_by_place(words, table.for_texts(times, rows), values, table.name)
            else:
                words[list(values)] = join_by_wording(matched, values)
            if replaced := [name for name in values if name in PROPERTIES]:
                self.notes.say(f"Taking {listed(replaced)} from {table.name}")
        self._describe(words, source.name if source else "the words of the times")
        return words, token

    def _describe(self, words: pd.DataFrame, origin: str) -> None:
        self.notes.say(
            f"Text: {len(words):,} words in {words.sentence_id.iloc[-1]:,} sentences, from {origin}"
        )
        if "word" not in self.times.chosen:
            self.notes.say("The times have no words to check, so they are joined by item and position alone")
        if (gaps := words[words.word.isna()]).size:
            self.notes.warn(
                f"{len(gaps):,} word(s) are missing from the text, the first at {place(gaps.iloc[0])}; "
                "the rest of each such sentence is left out. Give the whole text with --text"
            )

    def of_words(self, values: pd.Series) -> pd.Series:
        """A column of `words` for each row of the times."""
        return values.reindex(self.token).set_axis(self.times.table.index)

    def ours(self, name: str) -> str:
        """The name under which our column `name` is found."""
        same = self.times.chosen.get(name) == [name] and not (name == "rt" and self.times.in_seconds)
        return OURS + name if name in self.times.table and not same else name

    def millisecond_columns(self) -> list[str]:
        """The names under which the times are found in milliseconds."""
        if self.times.binary:
            return []
        return [self.ours("rt"), *([] if self.times.in_seconds else self.times.chosen.get("rt", []))]

    def narrow(self, kept: np.ndarray) -> None:
        """Forget stray text in the rows that are left out."""
        if self.times.narrow(kept):
            self._made.clear()

    def _in_file(self, name: str) -> str | None:
        """The files' column of this name; case and punctuation may differ if it is not one of our names."""
        if name not in self.times.table and name.removeprefix(OURS) in (*ROLES, *self._word_names):
            return None
        return named(name, self.times.table)

    def is_of_text(self, name: str) -> bool:
        """Whether a column needs the text."""
        return self._in_file(name) is None and name.removeprefix(OURS) not in ROLES

    def _word_column(self, name: str) -> pd.Series:
        own = name.removeprefix(OURS)
        if own in self.times.table or own not in self.brought or own not in self._scores:
            name = own
        if name in self._offered and name not in self.words:
            self.words[name] = self._offered[name]()
        if name not in self.words:
            for score, values in parser_scores(self.words, self._parser, self.notes).items():
                self.words[OURS + score if score in self.brought else score] = values
        return self.words[name]

    def _spillover(self, name: str, distance: int) -> pd.Series:
        if self.is_of_text(name):
            by_word = self._word_column(name)
        else:
            values = self.column(name)
            if not pd.api.types.is_numeric_dtype(values):
                raise PltagError(f"{name} does not hold numbers, so it has no spillover")
            groups = values.groupby(self.token)
            if (groups.nunique().drop(-1, errors="ignore") > 1).any():  # it differs between readers
                return self.times.earlier(values, distance).where(
                    self.of_words(self.words.word_id) > distance
                )
            by_word = groups.first().reindex(self.words.index)
        return self.of_words(by_word.groupby(self.words.sentence_id).shift(distance))

    def _maker(self, name: str, *, spillover: bool = True) -> Callable[[], pd.Series]:
        own = name.removeprefix(OURS)
        if theirs := self._in_file(name):
            return lambda: self.times.table[theirs]
        if own == "word" and (self.has_words or "word" not in self.times.chosen):
            return lambda: self.of_words(labels(self.words.word, missing=()))
        if own in ROLES:
            return lambda: self.times.role(own)
        if name in self._faults and name not in self.brought:
            raise self._faults[name]
        if own in self._word_names:
            return lambda: self.of_words(self._word_column(name))
        if spillover and (earlier := SPILLOVER_NAME.fullmatch(name)):
            self._maker(earlier[1], spillover=False)
            return lambda: self._spillover(earlier[1], int(earlier[2]))
        known = dict.fromkeys([*self.times.table, *self._word_names])
        raise self.times.error(f"there is no column {name!r}; there are {listed(known)}")

    def check(self, name: str) -> None:
        """Refuse an unknown name, before any time is spent on scoring."""
        self._maker(name)
        if name in ROLES and name in self.times.table and self.times.chosen.get(name, [name]) != [name]:
            chosen = " + ".join(self.times.chosen[name])
            self.notes.warn(f"{name} is the files' own column; the {name} from {chosen} is {OURS}{name}")
        if name in self.times.table and name in (*self.brought, *self._scores):
            self.notes.warn(f"{name} is the column of the times; the score of that name is {OURS}{name}")

    def fault(self, name: str) -> PltagError | None:
        """What keeps a column of numbers from being read as such."""
        own = self.times.chosen.get(name, [""])[0] if name in ("rt", "position") else ""
        return self.times.faults.get(self._in_file(name) or own)

    def column(self, name: str, *, as_group: bool = False) -> pd.Series:
        """A column for each row. Stray text among numbers is an error, unless they only label groups."""
        if not as_group and (fault := self.fault(name)):
            raise fault
        if name not in self._made:
            self._made[name] = self._maker(name)()
        return self._made[name]

    def table(self, kept: np.ndarray) -> pd.DataFrame:
        """The kept rows, indexed by file and line, with the files' columns and all that was added."""
        names = list(self.times.table)
        if self.has_words:
            roles = [role for role in ROLES if role in (*self.times.chosen, "item", "position", "word")]
            names += map(self.ours, roles + [name for name in self._word_names if name in self.words])
        columns = {
            name: (self._made[name] if name in self._made else self._maker(name)())[kept]
            for name in dict.fromkeys([*names, *self._made])
        }
        return pd.DataFrame(columns, copy=False).set_axis(self.times.places[kept])
