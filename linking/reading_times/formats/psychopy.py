"""PsychoPy's data files: a row for each pass of a loop, and times in seconds under `KEYBOARD.rt`."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

import pandas as pd

from linking.reading_times.columns import listed, plain
from linking.reading_times.formats.base import Format, labelled_practice
from linking.reading_times.formats.screens import word_rows, words_of_sentences
from linking.reading_times.formats.wide import lengthened
from linking.reading_times.formats.wide_columns import is_filled
from linking.reading_times.sources import File
from pltag.errors import PltagError

if TYPE_CHECKING:
    from linking.reading_times.times import Times

_WORDS = r"(this|current|curr?)(word|region|segment)|words|segment|chunk|region(text)?|stim(ulus)?|text"
_LONGEST = 30  # seconds; a larger median was turned into milliseconds by its owner


def _keyboards(file: File) -> list[str]:
    """Recent versions repeat a keyboard's column under its loop's name, as `trials.key_resp.rt`."""
    names = [name for name in file.table if name.lower().endswith(".rt")]
    return [name for name in names if name.partition(".")[2] not in names]


def _word_column(file: File) -> str | None:
    if (name := file.column("word")) or file.choices.get("word"):
        return name
    for name in file.table:
        if re.fullmatch(_WORDS, plain(name)):
            cells = (texts := file.text(name))[texts != ""]
            if cells.str.fullmatch(r"\D+").mean() > 0.8 and (cells != cells.shift()).mean() > 0.8:
                return name
    return None


class PsychoPy(Format):
    name = "PsychoPy"
    rewords = True

    def recognises(self, file: File) -> bool:
        """A table with its own column `rt` was made from PsychoPy's, and `log.rt` is R's way with names."""
        keyboards = [name for name in _keyboards(file) if not re.match("(?i)log|res|mean|z|prev|raw", name)]
        by_loops = any(name.endswith((".thisN", ".keys", ".started")) for name in file.table)
        own = file.column("rt")
        return bool(_keyboards(file) if by_loops else keyboards) and (by_loops or own in (None, *keyboards))

    def read(self, file: File) -> pd.DataFrame:
        if (wide := lengthened(file)) is not None:
            return wide
        table = file.table.copy()
        for name in _keyboards(file):  # a keyboard that stores all its keys writes a list
            if not pd.api.types.is_numeric_dtype(table[name]):
                table[name] = file.text(name).str.replace(r"^\[([^,]*)\]$", r"\1", regex=True)
        word = _word_column(file)
        words = file.text(word) if word else pd.Series("?", table.index)
        if word:
            file.roles["word"] = word
        if not (file.column("rt") or file.choices.get("rt")):
            counts = {name: is_filled(file, name)[words != ""].sum() for name in _keyboards(file)}
            most = [name for name, count in counts.items() if count == max(counts.values())]
            if not most[1:]:
                file.roles["rt"] = most[0]
            elif file.by_word:
                reason = f"cannot tell which of {listed(most)} has the reading times; name it with --rt"
                raise PltagError(f"{reason}, or one for each region with --rt A,B,C", file.name)
        time = file.roles.get("rt") or file.column("rt")
        if not word and time and (found := words_of_sentences(file, is_filled(file, time))) is not None:
            word = file.roles["word"] = "word"
            words = table[word] = found
        return word_rows(file, table, words) if word and file.by_word else table

    def in_seconds(self, name: str, values: pd.Series) -> bool:
        own = name == "rt" or name.lower().endswith(".rt")
        return own and values.dropna().between(0, _LONGEST).mean() > 0.5

    def practice(self, times: Times) -> pd.Series | None:
        loops = [name for name in times.table if re.fullmatch(r"(?i)\w*prac\w*\.thisN", name)]
        looped, labelled = times.table[loops].notna().any(axis=1), labelled_practice(times)
        if not looped.any() or looped.all():
            return labelled
        return looped if labelled is None else looped | labelled
