"""Which column of a table plays which role, by the names that the field's software and corpora use."""

import re
from collections.abc import Iterable
from unicodedata import normalize

import numpy as np
import pandas as pd

from linking.text.tables import numbers
from pltag.errors import PltagError

# In order of preference, without case, spaces or punctuation.
_USUAL = {
    "subject": "subject subj subjectid subjid subjectnr participant participantid workerid "
    "recordingsessionlabel ppnr pp reader readerid sid sub pid worker subjectnumber subjectno subjnum "
    "subid participantnumber participantno prolificpid prolificid runid",
    "item": "item itemid itemnumber itemnum itemno itemnr uniqueparagraphid textid story storyid passage "
    "paragraphid sentenceid sentid sentnr sentencenumber",
    "condition": "condition cond conditionname",
    "position": "position wordposition zone iaid wordpos wordnumber wordnum wordno wordnr wordindex wordidx "
    "wordid wnum wpos regionnumber",
    "word": "word ialabel token wordform eachword",
    "rt": "rt readingtime rtms readingtimems reactiontime responsetime rawrt wordrt meanitemrt meanrt "
    "gazeduration fprt",
    "trial": "pltagtrial trialindex trial trialid trialnumber",
    "sentence": "sentenceid sentid sentnr sentencenumber sentence stimulus text",
}
ROLES = ("subject", "item", "condition", "position", "word", "rt")
TEXT = ["item", "condition"]  # together they name a text
TRIAL = "pltag_trial"  # numbers the trials of a file that has no such column
TRUTH = {"true": "1", "false": "0"}
MAX_POSITION = 100_000_000


def plain(name: str) -> str:
    """A column's name without case, spaces or punctuation."""
    return re.sub(r"[\W_]", "", name.casefold())


def listed(names: Iterable[str]) -> str:
    """Names for a message."""
    names = list(names)
    return ", ".join(names[:80]) + (", …" if names[80:] else "")


def named(name: str, columns: Iterable[str]) -> str | None:
    """The column called `name`, or else the only one that differs from it just in case and punctuation."""
    close = [column for column in columns if plain(column) == plain(name)]
    return name if name in close else close[0] if len(close) == 1 else None


def candidates(role: str, columns: Iterable[str]) -> list[str]:
    """The columns with a usual name for `role`, the most usual first."""
    found = {plain(column): column for column in reversed(list(columns))}
    return [found[name] for name in _USUAL[role].split() if name in found]


def usual(role: str, columns: Iterable[str]) -> str | None:
    """The column with the most usual name for `role`."""
    return next(iter(candidates(role, columns)), None)


def group_numbers(*columns: pd.Series) -> np.ndarray:
    """The same number for rows that agree in every column, from 0 in order of appearance."""
    return columns[0].groupby(list(columns), observed=True, sort=False, dropna=False).ngroup().to_numpy()


def labels(column: pd.Series, missing: tuple[str, ...] = ("", "NA")) -> pd.Series:
    """A column as categorical text, with its accents composed."""
    codes, kinds = pd.factorize(column)
    texts = [f"{kind:.15g}" if isinstance(kind, float) else str(kind).strip() for kind in kinds]
    factor = pd.Categorical([None if text in missing else normalize("NFC", text) for text in texts] + [None])
    return pd.Series(factor.take(codes), column.index, name=column.name)


def identifiers(table: pd.DataFrame, names: list[str], missing: tuple[str, ...] = ("", "NA")) -> pd.Series:
    """One label from one or more columns. A spreadsheet's 7.0 is 7."""
    parts = [labels(table[name], missing).astype(object) for name in names]
    joined = labels(parts[0].str.cat(parts[1:], sep=":") if parts[1:] else parts[0])
    return labels(
        joined.map(lambda text: re.sub(r"(?<![^:])(\d+)\.0(?![^:])", r"\1", text), na_action="ignore")
    )


def floats(column: pd.Series, path: str) -> pd.Series:
    """A column of a file or of a DataFrame as numbers; true is 1 and false 0."""
    if pd.api.types.is_numeric_dtype(column):
        return column.astype(float)
    column = column.astype(object)
    if truths := {cell: TRUTH[str(cell).lower()] for cell in column.unique() if str(cell).lower() in TRUTH}:
        column = column.replace(truths)
    return numbers(column, path)


def not_positions(values: pd.Series) -> np.ndarray:
    """The rows whose value is given, but cannot be a word's position."""
    return np.flatnonzero(values.notna() & ~((values % 1 == 0) & values.between(0, MAX_POSITION)))


def position_error(value: float, path: str, line: int) -> PltagError:
    """The message for a row of `not_positions`."""
    return PltagError(f"a position is a whole number from 0 to {MAX_POSITION:,}, not {value:g}", path, line)
