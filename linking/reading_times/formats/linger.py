"""The `.dat` files of Rohde's Linger: subject, experiment, item, condition, position, word, region, time."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

import pandas as pd

from linking.reading_times.formats.base import Format
from linking.reading_times.sources import File
from pltag.errors import PltagError

if TYPE_CHECKING:
    from linking.reading_times.times import Times

_WORD = re.compile(r"(\S+) (\S+) (\S+) (\S+) (\d{1,6}) (.+) (\S+) (-?\d+(?:\.\d+)?)")
# In place of a position: `?` for yes or no, `!` for multiple choice and `%` for a rating, perhaps with a tag.
_ANSWER = re.compile(r"(?:\S+ ){4}([?!%])\S* (?:.* )?(\S+) -?\d+(?:\.\d+)?")
_LONGEST = 1000  # characters of a line
_COLUMNS = ["line", "subject", "experiment", "item", "condition", "position", "word", "region", "rt", "trial"]


def _parsed(line: str) -> re.Match[str] | None:
    line = " ".join(line.split())
    return _WORD.fullmatch(line) or _ANSWER.fullmatch(line) if len(line) < _LONGEST else None


def _is_comment(line: str) -> bool:
    return line.lstrip().startswith("#") or not line.strip()


class Linger(Format):
    name = "Linger"
    rewords = file_per_subject = True

    def recognises(self, file: File) -> bool:
        fits = [bool(_parsed(line)) for line in file.start if not _is_comment(line)]
        return bool(fits) and fits[0] and 2 * sum(fits) >= len(fits)

    def read(self, file: File) -> pd.DataFrame:
        """The words, numbered from 1, without questions and fixation crosses.

        Item numbers start again in each experiment, so an item is named by both. `correct` is the share
        of the trial's questions that were answered correctly.
        """
        rows = []
        answers: dict[int, list[bool]] = {}
        trial, current, last, first = 0, None, -1, 0
        for number, line in enumerate(file.lines, 1):
            if _is_comment(line):
                continue
            if not (fields := _parsed(line)):
                expected = "subject, experiment, item, condition, position, word, region and time"
                raise PltagError(f"a line of a Linger file has {expected}", file.name, number)
            if fields.re is _ANSWER:
                asked_of_trial = tuple(line.split()[:4]) == current  # or it is an item without a text
                if asked_of_trial and fields[1] != "%" and fields[2] in ("0", "1"):
                    answers.setdefault(trial, []).append(fields[2] == "1")
                file.others += 1
                continue
            subject, experiment, item, condition, position, word, region, time = fields.groups()
            if fields.groups()[:4] != current or int(position) <= last:
                trial, current, first = trial + 1, fields.groups()[:4], 0
            last = int(position)
            if (last, word) == (0, "+"):  # some trials of an item may have the cross and others not
                first, file.others = 1, file.others + 1
                continue
            place = (f"{experiment}:{item}", condition, last - first + 1)
            rows.append((number, subject, experiment, *place, word.replace("_", " "), region, time, trial))
        table = pd.DataFrame(rows, columns=_COLUMNS).set_index("line")
        table["correct"] = table.trial.map({key: sum(right) / len(right) for key, right in answers.items()})
        return table

    def practice(self, times: Times) -> pd.Series:
        return times.files.cells["experiment"].str.contains("practice", case=False, na=False)
