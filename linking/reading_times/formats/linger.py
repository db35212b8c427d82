"""The `.dat` files of Rohde's Linger: subject, experiment, item, condition, position, word, region, time."""

import re

import pandas as pd

from pltag.errors import PltagError
from pltag.plumbing.files import read_lines

_LINE = re.compile(r"\s*(\S+)\s+(\S+)\s+(\d+)\s+(\S+)\s+(\d{1,6}|\?)\s+(\S(?:.*\S)?)\s+(\S+)\s+(-?\d+)\s*")
_COLUMNS = ["line", "subject", "experiment", "item", "condition", "position", "word", "region", "rt", "trial"]


def is_linger(line: str) -> bool:
    """Whether a file that starts with this line is Linger's."""
    return len(line) < 1000 and bool(_LINE.fullmatch(line))


def read_linger(path: str) -> tuple[pd.DataFrame, int]:
    """The words, numbered from 1, and how many lines were questions or fixation crosses.

    Item numbers start again in each experiment, so an item is named by both. `correct` is the share
    of the trial's questions that were answered correctly.
    """
    rows, others = [], 0
    answers: dict[int, list[bool]] = {}
    trial, current, last, first = 0, None, -1, 0
    for number, line in enumerate(read_lines(path), 1):
        if not line.strip():
            continue
        if len(line) >= 1000 or not (fields := _LINE.fullmatch(" ".join(line.split()))):
            expected = "subject, experiment, item, condition, position, word, region and time"
            raise PltagError(f"a line of a Linger file has {expected}", path, number)
        subject, experiment, item, condition, position, word, region, time = fields.groups()
        if position == "?":
            answers.setdefault(trial, []).append(region == "1")
            others += 1
            continue
        if fields.groups()[:4] != current or int(position) <= last:
            trial, current, first = trial + 1, fields.groups()[:4], 0
        last = int(position)
        if (last, word) == (0, "+"):  # some trials of an item may have the cross and others not
            first, others = 1, others + 1
            continue
        place = (f"{experiment}:{item}", condition, last - first + 1)
        rows.append((number, subject, experiment, *place, word.replace("_", " "), region, time, trial))
    table = pd.DataFrame(rows, columns=_COLUMNS).set_index("line")
    table["correct"] = table.trial.map({key: sum(right) / len(right) for key, right in answers.items()})
    return table, others
