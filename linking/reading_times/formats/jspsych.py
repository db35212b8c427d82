"""jsPsych's data, as CSV or JSON: a row for every screen, with what it showed under `stimulus`."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import pandas as pd

from linking.reading_times.columns import named
from linking.reading_times.formats.base import Format, labelled_practice
from linking.reading_times.formats.masks import find_mask, uncovered
from linking.reading_times.formats.maze import wrong_choices
from linking.reading_times.formats.screens import word_rows, words_of_sentences
from linking.reading_times.formats.wide import lengthened
from linking.reading_times.formats.wide_columns import is_filled
from linking.reading_times.sources import File
from linking.text.markup import as_shown
from pltag.errors import PltagError

if TYPE_CHECKING:
    from linking.reading_times.times import Times

_INVISIBLE = re.compile(
    r"<span\b[^<>]{0,200}(?:visibility:\s*hidden|[\s;'\"]color:\s*transparent|opacity:\s*0[;'\"\s])[^<>]*>([^<>]*)"
)
_FIXATION = r"[+*×✚]*"
_LONGEST_REGION = 8  # words


def _records(text: str, path: str) -> Iterator[dict[str, Any]]:
    """JATOS writes one list of trials after another, a participant a line."""
    decoder, space, at = json.JSONDecoder(), re.compile(r"\s*"), 0
    while (at := space.match(text, at).end()) < len(text):  # type: ignore[union-attr]
        try:
            trials, at = decoder.raw_decode(text, at)
        except (ValueError, RecursionError) as error:
            raise PltagError("this is not valid JSON", path, getattr(error, "lineno", None)) from None
        trials = trials.get("trials", [trials]) if isinstance(trials, dict) else trials
        if not (isinstance(trials, list) and all(isinstance(trial, dict) for trial in trials)):
            raise PltagError("jsPsych's data are a list of trials", path)
        yield from trials


def _is_json(file: File) -> bool:
    return (
        bool(file.start) and file.start[0][0] in "[{" and any('"trial_type":' in line for line in file.start)
    )


def _from_json(file: File) -> pd.DataFrame:
    rows = [
        {
            name: value.strip() if isinstance(value, str) else json.dumps(value)
            for name, value in trial.items()
        }
        for trial in _records("\n".join(file.lines), file.name)
    ]
    return pd.DataFrame(rows, pd.RangeIndex(1, len(rows) + 1, name="line"), dtype=object).fillna("")


def _shown(cells: pd.Series) -> pd.Series:
    def shown(cell: str) -> str:
        return " ".join(as_shown(_INVISIBLE.sub(lambda span: re.sub(r"\S", "_", span[1]), cell)).split())

    return cells.map({cell: shown(cell) for cell in cells.unique()}).astype(object)


def _timed(file: File) -> pd.Series:
    """The rows that have a time, and a position if any has."""
    rows = pd.Series(True, file.table.index)
    for role in ("rt", "position"):
        if name := file.roles.get(role) or file.column(role):
            rows &= is_filled(file, name)
    return rows


def _one_at_a_time(file: File, screens: pd.Series) -> pd.Series | None:
    """The screens that show a word or region alone, if those make sentences."""
    words = _timed(file) & ~screens.str.fullmatch(_FIXATION).astype(bool)
    if (kind := named("trial_type", file.table)) and words.any():
        words &= file.text(kind) == file.text(kind)[words].mode()[0]
    if not words.any():
        return None
    sizes = screens.str.count(" ") + 1
    words &= sizes <= _LONGEST_REGION
    if words.any() and not file.column("position"):
        several = sizes > 2 * sizes[words].median()
        whole = screens.str.fullmatch(r"[A-Z].*[.?!]").astype(bool)  # a question, or an instruction
        words &= ~(several & whole)
    ends = screens[words].str.contains(r"[.?!。]\W*$").astype(bool)
    return screens.where(words, "") if 0.02 < ends.mean() <= 0.5 else None


class JsPsych(Format):
    name = "jsPsych"
    missing = ("", "NA", "null", "undefined")
    rewords = True

    def recognises(self, file: File) -> bool:
        if _is_json(file) or file.has("trial_type", "trial_index") or file.has("trial_type", "time_elapsed"):
            return _is_json(file) or not file.has("IA_ID")  # Data Viewer has TRIAL_INDEX too
        stimulus = named("stimulus", file.table)
        return bool(stimulus and find_mask(_shown(file.text(stimulus).head(2000)).tolist()))

    def read(self, file: File) -> pd.DataFrame:
        if _is_json(file):
            file.table = _from_json(file)
        if (wide := lengthened(file)) is not None:
            return wide
        table, stimulus = file.table.copy(), named("stimulus", file.table)
        if not file.choices.get("rt") and (time := named("rt_word", table)):
            file.roles["rt"] = time
        screens = _shown(file.text(stimulus)) if stimulus else None
        if screens is not None and (sign := find_mask(screens.tolist())):
            word, words = stimulus, pd.Series(uncovered(screens.tolist(), sign), table.index, dtype=object)
            file.notes.say(f"The word of each row is what its {stimulus} does not mask with {sign}")
        else:
            word = file.column("word") or stimulus
            words = _one_at_a_time(file, _shown(file.text(word))) if word and file.by_word else None
        if words is None and not file.column("word"):
            word, words = "word", words_of_sentences(file, _timed(file))
        if word is None or words is None:
            return table
        file.roles["word"], table[word] = word, words
        return word_rows(file, table, words) if file.by_word else table

    def practice(self, times: Times) -> pd.Series | None:
        return labelled_practice(times)

    def exclusions(self, times: Times) -> Iterator[tuple[str, pd.Series]]:
        return wrong_choices(times)
