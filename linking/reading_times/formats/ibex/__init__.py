"""Results of Drummond's Ibex and of Zehr & Schwarz's PCIbex: self-paced reading, and Boyce's Maze."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import pandas as pd

from linking.reading_times.columns import named, usual
from linking.reading_times.formats.base import Format, mention
from linking.reading_times.formats.ibex.controllers import (
    CHOSEN,
    UNSEEN,
    Word,
    answer_of,
    must_be_word,
    word_of,
)
from linking.reading_times.formats.ibex.keys import words_of_trial
from linking.reading_times.formats.ibex.lines import FIRST_LOGGED, Line, is_results, read_results
from linking.reading_times.formats.maze import WRONG
from linking.reading_times.sources import File
from pltag.errors import PltagError

if TYPE_CHECKING:
    from linking.reading_times.times import Times

_UNSET = ("", "NULL", "NA", "undefined", "null")
_LIKE_PRACTICE = re.compile(r"(?i)prac|train|warm|exercise|(ü|ue?)bung")
_ROUNDED = re.compile(r"1[.,]\d{1,8}E\+12")
_TASK = "ibex_controller"
_OURS = ("subject", "position", "word", "rt", "line")


def _from_keys(events: dict[tuple[str, str], list[Line]], file: File) -> list[tuple[Line, Word]]:
    words = [word for lines in events.values() for word in words_of_trial(lines)]
    words = [(line, word) for line, word in words if word.word] or words  # else: pages of instructions
    if not words:
        reason = "these Ibex results have no DashedSentence or Maze trial, and no keys that number the words"
        if any(_ROUNDED.fullmatch(field) for lines in events.values() for field in lines[0].fields):
            reason = "a spreadsheet has rounded the event times; use the results as they were downloaded"
        raise PltagError(reason, file.name)
    any(_check_width(line, file) for line, _ in words)
    file.notes.say(
        "Times are the differences between key presses, and a first word's runs from the event before. "
        "If each word has the time of the one before it, give --shift -1"
    )
    return words


def _renumbered(words: list[tuple[Line, Word]]) -> Iterator[tuple[Line, Word]]:
    """Without a leading cross, or the empty word that a stray space makes. A trial's sentences count on."""
    current, last, offset = None, 0, 0
    for line, word in words:
        offset = 0 if line.trial != current else offset + last if word.position <= last else offset
        current, last = line.trial, word.position
        if word.word == "" or (word.word, word.position) == ("+", 1):
            offset -= 1
        else:
            yield line, word._replace(position=offset + word.position)


def _check_width(line: Line, file: File) -> bool:
    """Whether the comments name logged columns that this line does not fit; then there is a warning."""
    if odd := line.is_penn and not line.described and len(line.names) > FIRST_LOGGED + 1:
        file.notes.warn(
            f"{file.name}, line {line.number} has {len(line.fields)} fields where the comments name "
            f"{len(line.names)}, so logged columns may be out of place; check --item and --condition"
        )
    return odd


def _row(line: Line, word: Word) -> dict[str, Any]:
    """Unless they are logged, the item is the Latin-square group if any, and the condition the label."""
    fields, logged = line.fields, dict(word.logged)
    row = {"item": fields[3] if fields[6] == "NULL" else f"group {fields[6]}", "condition": fields[5]}
    for role in row:
        if (name := usual(role, logged)) and (value := logged.pop(name)) not in _UNSET:
            row[role] = value
        elif name and role == "item":  # its number in the script must not pass for a logged one
            row[role] = f"{fields[5]} {row[role]}"
    logged = {f"logged_{name}" if name in _OURS else name: value for name, value in logged.items()}
    own = {"position": word.position, "word": word.word, "rt": word.rt, "subject": line.trial[0]}
    return row | {"label": fields[5]} | logged | own | word.rest | {_TASK: word.task, "line": line.number}


class Ibex(Format):
    name = "Ibex"
    columns = {role: role for role in ("subject", "position", "word", "rt")}
    rewords = True

    def recognises(self, file: File) -> bool:
        return is_results(file.start)

    def read(self, file: File) -> pd.DataFrame:
        """A subject is one submission, and `correct` the share of a trial's questions that it got right."""
        words, lines, warned = [], 0, False
        answers: dict[tuple[str, str], list[bool]] = {}
        events: dict[tuple[str, str], list[Line]] = {}
        for line in read_results(file.lines, file.name):
            lines += 1
            if word := word_of(line):
                warned = warned or _check_width(line, file)
                words.append((line._replace(fields=line.fields[:7]), word))
            elif must_be_word(line):
                reason = "this word's line lacks its number, time or new-line field"
                raise PltagError(reason, file.name, line.number)
            elif (right := answer_of(line)) is not None:
                answers.setdefault(line.trial, []).append(right)
            elif line.is_penn and not words:
                events.setdefault(line.trial, []).append(line)
        words = list(_renumbered(words or _from_keys(events, file)))
        file.others = lines - len(words)
        if not words:
            return pd.DataFrame()
        table = pd.DataFrame([_row(line, word) for line, word in words]).set_index("line")
        if answers:
            shares = {trial: sum(right) / len(right) for trial, right in answers.items()}
            table = table.rename(columns={"correct": "logged_correct"})
            table["correct"] = [shares.get(line.trial) for line, _ in words]
        if table[_TASK].nunique() > 1:
            file.notes.warn(f"there are Maze and DashedSentence trials; choose with --keep {_TASK}=NAME")
        else:
            del table[_TASK]
        return table if table.word.notna().any() else table.drop(columns="word")

    def prepare(self, times: Times) -> None:
        table = times.table
        if "subject" not in table or not times.is_numeric("rt"):
            return
        # A slow server makes the browser send its results again.
        sent = table.rt.fillna(0).groupby(table.subject.astype(object), sort=False).agg(tuple)
        sent = sent[[len(set(values)) > 5 for values in sent]]
        same = pd.DataFrame({"address": [name.partition("-")[2] for name in sent.index], "times": sent})
        if len(again := same.index[same.duplicated()]):
            times.notes.warn(
                f"{len(again)} submission(s) repeat an earlier one exactly; "
                f"leave them out with --keep 'subject!={','.join(again)}'"
            )

    def practice(self, times: Times) -> pd.Series | None:
        label = named("label", times.table) or named("condition", times.table)
        if label is None:
            return None
        labels = times.files.cells[label].astype(str)
        practice = labels.str.contains("practice", case=False, na=False)
        for name in labels[~practice].dropna().unique():
            if _LIKE_PRACTICE.match(name):
                mention(times, label, name)
        return practice

    def exclusions(self, times: Times) -> Iterator[tuple[str, pd.Series]]:
        if CHOSEN in times.table:
            yield WRONG, times.table[CHOSEN].isin([UNSEEN] if CHOSEN in times.response else [UNSEEN, "no"])
