"""Which columns of a table with a row for each trial hold its times, and which its regions."""

import json
import re
from collections.abc import Iterable
from typing import NamedTuple

import pandas as pd

from linking.reading_times.columns import listed, plain, usual
from linking.reading_times.sources import File
from linking.text.cells import is_number
from linking.text.markup import as_shown
from linking.text.tables import MISSING
from pltag.errors import PltagError

# Patterns over `plain` names.
_REGION = r"(regions?|reg|roi|r|segment|seg|chunk|phrase|part|word|w|text|stim)"
_TIME = rf"(rt|readingtime){_REGION}?\d+|{_REGION}\d+(rt|readingtime)"
_ENTRY = r"""\s*(?:["']?[-\d.e]+["']?|null|None|NaN|nan)\s*"""
LIST = re.compile(rf"\[{_ENTRY}(,{_ENTRY})+\]")
_SAMPLE = 200  # trials from which the text is found


class Layout(NamedTuple):
    times: list[str]  # a single column holds lists
    words: list[str]


def is_filled(file: File, name: str) -> pd.Series:
    """Whether each cell of a column of times has one."""
    return ~file.text(name).str.lower().isin({*MISSING, "[]"})


def _number(name: str) -> int:
    """PsychoPy calls its keyboards `key_resp`, `key_resp_2` and so on."""
    return int(digits[-1]) if (digits := re.findall("[0-9]{1,6}", name)) else 1


def _family(names: Iterable[str]) -> list[str]:
    """The most names that differ only in a number, if there are several."""
    families: dict[str, list[str]] = {}
    for name in names:
        families.setdefault(re.sub(r"\d", "", plain(name)), []).append(name)
    return max((family for family in families.values() if family[1:]), key=len, default=[])


def _holds_lists(column: pd.Series) -> bool:
    """Other screens, such as questions, have single times in the same column."""
    cells = [cell for cell in column.head(10 * _SAMPLE) if isinstance(cell, str)]
    lists = sum(bool(LIST.fullmatch(cell)) for cell in cells)
    return 4 * lists > sum(map(is_number, cells)) and 2 * lists > sum(cell[:1] == "[" for cell in cells)


def find_layout(file: File) -> Layout | None:
    names = list(file.table.columns)
    words = file.columns("word")
    if times := file.columns("rt"):
        return Layout(times, words or _word_columns(file))
    if not file.by_word:
        return None
    own = file.column("rt")
    keys = [] if file.choices.get("rt") else [name for name in names if name.lower().endswith(".rt")]
    for name in filter(None, [own, *keys]):
        if _holds_lists(file.table[name]):
            return Layout([name], words or _word_columns(file))
    times = _family(name for name in names if name in keys or re.fullmatch(_TIME, plain(name)))
    if not times or file.choices.get("rt"):
        return None
    words = words or _word_columns(file)
    filled = pd.DataFrame({name: is_filled(file, name) for name in times})
    trials = file.text(words[0]) != "" if words else filled.sum(axis=1) > 2
    times = [name for name in times if filled[name][trials].any()]  # and not the keys of the instructions
    if len(times) < 2 or (own and is_filled(file, own)[trials].mean() > 0.5):
        return None  # a long table that also has its neighbours' times
    if not words and usual("word", names):  # which may be just the critical word
        counts = filled[times].sum(axis=1)[trials]
        return Layout(times, words) if sentence_column(file, counts.to_dict()) else None
    return Layout(times, words)


def _word_columns(file: File) -> list[str]:
    numbered = (name for name in file.table if re.fullmatch(rf"{_REGION}\d+(text|word)?", plain(name)))
    texts = (name for name in numbered if file.text(name).str.contains(r"[^\W\d]").any())
    return sorted(_family(texts), key=_number)


def paired_times(file: File, times: list[str], words: list[str]) -> list[str]:
    """The column of times for each column of words: by their numbers, or else in order."""
    if not (words and times[1:]):
        return times if file.columns("rt") else sorted(times, key=_number)
    numbered = {_number(name): name for name in times}
    if not file.columns("rt") and all(_number(name) in numbered for name in words):
        paired = [numbered[_number(name)] for name in words]
        if unused := [name for name in times if name not in paired]:
            file.notes.warn(
                f"no region goes with {listed(unused)}; if the pairs are wrong, name the columns in order "
                "with --rt A,B,C and --word A,B,C"
            )
        return paired
    if len(times) != len(words):
        reason = f"cannot pair the times in {listed(times)} with the regions in {listed(words)}"
        raise PltagError(f"{reason}; name them in order with --rt A,B,C and --word A,B,C", file.name)
    return times


def pieces(text: str, mark: str | None) -> list[str]:
    if text.startswith('["'):
        try:
            return [str(word) for word in json.loads(text)]
        except (ValueError, RecursionError):
            pass
    return [piece.strip() for piece in as_shown(text).split(mark) if piece.strip()]


def sentence_column(file: File, counts: dict[int, int]) -> tuple[str, str | None] | None:
    """The column, and the mark in it, that give most trials as many regions as their `counts` of times."""
    sample = list(counts)[:_SAMPLE]
    names = [file.column("word") or ""] if file.choices.get("word") else list(file.table.columns)
    fits = {
        (name, mark): sum(len(pieces(texts[line], mark)) == counts[line] > 1 for line in sample)
        for name in filter(None, names)
        if (texts := file.text(name)).str.contains(r"[^\W\d]{2}").any() and "question" not in name.lower()
        for mark in (*"|*^/", None)
    }
    return max(fits, key=fits.__getitem__) if fits and 2 * max(fits.values()) > len(sample) else None
