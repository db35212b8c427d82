"""What a line of DashedSentence, Maze or Question says. Experimenters rename these, so its shape decides."""

import re
from typing import NamedTuple

from linking.reading_times.columns import plain
from linking.reading_times.formats.ibex.lines import FIRST_LOGGED, Line

_TIME = r"-?\d+(?:[.,]\d+)?"
_DASHED = (f"{_TIME}|NaN", "(?i)true|false|0|1")  # the time, and whether a new line followed
# The distractor, the word's side, whether it was chosen, and the time.
_MAZE = (".*", "0|1", "(?i)yes|no", f"{_TIME}|None|NULL|NA|")
_QUESTION = ("0|1|NULL", _TIME)  # whether the answer was right, and its time
CHOSEN, UNSEEN = "maze_correct", "unseen"


class Word(NamedTuple):
    """A word as its line has it. `position` counts from 1, and `rest` has any further columns."""

    position: int
    word: str | None
    rt: str
    task: str
    logged: dict[str, str]
    rest: dict[str, str] = {}


def _controller(line: Line) -> tuple[str, str, str] | None:
    """Its name and its first two fields, which PCIbex logs as a parameter and a value."""
    fields = line.fields
    if not line.is_penn:
        return (fields[2], fields[7], fields[8]) if len(fields) > 9 else None
    is_controller = fields[7].startswith("Controller") or "Dashed" in fields[7]
    return (fields[7], fields[9], fields[10]) if is_controller and len(fields) > FIRST_LOGGED else None


def _find(line: Line, shape: tuple[str, ...]) -> int | None:
    """Where the controller's other fields start. Logged columns come first, so PCIbex is read backwards."""
    last = len(line.fields) - len(shape)
    for at in range(last, FIRST_LOGGED - 1, -1) if line.is_penn else [9] * (last >= 9):
        if all(map(re.fullmatch, shape, line.fields[at : at + len(shape)])):
            return at
    return None


def _dashed_time(line: Line) -> int | None:
    if line.described and (at := [n for n, name in enumerate(line.names) if plain(name) == "readingtime"]):
        return at[-1]
    found = _find(line, _DASHED)
    if found is None or not line.is_penn:
        return found
    # Only the sentence and a comment follow, though the sentence may have been cut at its commas.
    after = line.fields[found + 2 :]
    return found if len(after) <= 2 or line.fields[10] in after[0].split()[:1] or " " in after[0] else None


def word_of(line: Line) -> Word | None:
    """The word that was read, if the line is of one."""
    name, number, word = _controller(line) or ("", "", "")
    if not re.fullmatch("[0-9]{1,6}", number) or "question" in name.lower():
        return None
    if ("maze" in name.lower() or not line.is_penn) and (at := _find(line, _MAZE)) is not None:
        distractor, _, chosen, time = line.fields[at : at + 4]
        chosen = chosen.lower() if re.fullmatch(_TIME, time) else UNSEEN
        rest = {"distractor": distractor, CHOSEN: chosen}
        return Word(int(number) + 1, word, time if chosen == "yes" else "", "Maze", line.logged(at), rest)
    if "maze" not in name.lower() and (at := _dashed_time(line)) is not None:
        return Word(int(number), word, line.fields[at], "DashedSentence", line.logged(at))
    return None


def must_be_word(line: Line) -> bool:
    """Whether the line is damaged if it is no word. In speeded judgements, only the text is logged."""
    name, first = (line.fields[7], line.fields[9:10]) if line.is_penn else (line.fields[2], line.fields[7:8])
    numbered = bool(first) and first[0].isdecimal()
    return name.removeprefix("Controller-") in ("DashedSentence", "Maze") and (
        numbered or (not line.is_penn and len(line.fields) > 9)
    )


def answer_of(line: Line) -> bool | None:
    """Whether a question that has a right answer got it. One that timed out did not."""
    name, _, answer = _controller(line) or ("", "", "")
    if not re.search("(?i)question|judge?ment", name) or (at := _find(line, _QUESTION)) is None:
        return None
    if line.fields[at] == "NULL":
        return False if answer == "NULL" and "question" in name.lower() else None
    return line.fields[at] == "1"
