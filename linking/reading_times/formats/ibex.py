"""Results of Drummond's Ibex and of Zehr & Schwarz's PCIbex: the words of DashedSentence trials."""

import csv
import re
from typing import Any
from urllib.parse import unquote

import pandas as pd

from linking.reading_times.columns import usual
from pltag.errors import PltagError
from pltag.plumbing.files import read_lines

_START = re.compile(r'"?\d{9,13}"?\s*([,;\t])\s*"?[0-9a-f]{32}\b')
_DESCRIPTION = re.compile(r'"?#\s*(?:Col\.\s*)?(\d{1,4})[.:]\s+([^",;\t]*)')
_FIRST_LOGGED = 12  # PCIbex puts the experimenter's own columns after its twelve


def is_ibex(lines: list[str]) -> bool:
    """Whether a file that starts with these lines holds raw results."""
    data = next((line for line in lines if not line.lstrip('"').startswith("#")), "")
    return lines[0].lstrip('"').startswith("# Results on ") or bool(_START.match(data))


def _fields(line: str) -> list[str]:
    """Ibex writes a comma as %2C and quotes nothing, but a spreadsheet may have saved the file again."""
    mark = start[1] if (start := _START.match(line)) else ","
    resaved = start and (mark != "," or line.startswith('"')) and len(line) < csv.field_size_limit()
    fields = next(csv.reader([line], delimiter=mark)) if resaved else line.split(mark)
    return [unquote(field.strip()) for field in fields]


def _word(fields: list[str], described: dict[int, str]) -> dict[str, Any] | None:
    """A word's line has its number and text, then its time, then whether a new line followed."""
    flags = [at for at, field in enumerate(fields) if field.lower() in ("true", "false")]
    if fields[2] != "PennController":
        if 10 in flags and fields[7].isdecimal():
            return {"position": fields[7], "word": fields[8], "rt": fields[9]}
    elif "Dashed" in fields[7] and flags and flags[-1] > _FIRST_LOGGED and fields[9].isdecimal():
        time = flags[-1] - 1
        logged = {described.get(at, f"column_{at + 1}"): fields[at] for at in range(_FIRST_LOGGED, time)}
        for role in ("item", "condition"):
            if name := usual(role, logged):
                logged[role] = logged.pop(name)
        return logged | {"position": fields[9], "word": fields[10], "rt": fields[time]}
    return None


def read_ibex(path: str) -> tuple[pd.DataFrame, int]:
    """The words, and how many lines were something else.

    A subject is one submission. The item is the Latin-square group if there is one, and the condition is
    the item's label, unless PCIbex logged columns for them.
    """
    rows, others = [], 0
    described: dict[int, str] = {}
    answers: dict[tuple[str, str], list[bool]] = {}
    current, last, before = None, 0, 0
    for number, line in enumerate(read_lines(path), 1):
        if description := _DESCRIPTION.match(line := line.strip()):
            described[int(description[1]) - 1] = description[2].rstrip(". ")
        if not line.strip(',;\t" ') or line.lstrip('"').startswith("#"):
            continue
        fields = _fields(line)
        if len(fields) < 8:
            raise PltagError("a line of Ibex results has at least 8 fields between commas", path, number)
        trial = (f"{fields[0]}-{fields[1][:8]}", fields[3])
        if (word := _word(fields, described)) is None or len(word["position"]) > 6:
            if fields[2] == "DashedSentence" or fields[7] == "Controller-DashedSentence":
                raise PltagError("this word's line lacks its number, time or new-line field", path, number)
            if fields[2] == "Question" and fields[9:10] in (["0"], ["1"]):
                answers.setdefault(trial, []).append(fields[9] == "1")
            others += 1
            continue
        # A trial may show several sentences, each numbered from 1.
        position = int(word["position"])
        before = 0 if trial != current else before + last if position <= last else before
        current, last = trial, position
        item = fields[3] if fields[6] == "NULL" else f"group {fields[6]}"
        design = {"item": item, "condition": fields[5], "label": fields[5]}
        rows.append(
            design | word | {"subject": trial[0], "position": before + position, "line": number, 0: trial}
        )
    if not rows:
        raise PltagError("these Ibex results have no DashedSentence trial", path)
    table = pd.DataFrame(rows).set_index("line")
    shares = {trial: sum(right) / len(right) for trial, right in answers.items()}
    trials = table.pop(0)
    if shares:
        table["correct"] = [shares.get(trial) for trial in trials]
    return table, others
