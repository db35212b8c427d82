"""Self-paced reading built from PCIbex's Key elements, whose names number the words: `0-The`, `1-dog`."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from linking.reading_times.formats.ibex.controllers import Word
from linking.reading_times.formats.ibex.lines import FIRST_LOGGED, Line

_MOST_STARTS = 10  # other keys that may be pressed before a trial's first word


class _Press(NamedTuple):
    line: Line
    time: float
    word: str


def _time(line: Line) -> float | None:
    field = line.fields[FIRST_LOGGED - 1] if len(line.fields) >= FIRST_LOGGED else ""
    return float(field) if re.fullmatch(r"[0-9]{1,15}(\.[0-9]+)?", field) else None


def _run(keys: list[_Press], prefix: str, first: int) -> list[_Press]:
    """The presses whose names count on from `prefix` and `first`, each with the rest of its name."""
    run: list[_Press] = []
    for key in keys:
        if not key.word.startswith(start := f"{prefix}{first + len(run)}"):
            break
        run.append(key._replace(word=re.sub("^[-_ :]", "", key.word[len(start) :])))
    return run


def _numbered(keys: list[_Press]) -> list[_Press]:
    runs = (
        _run(keys[at:], key.word[: digit.start()], int(digit[0]))
        for at, key in enumerate(keys[:_MOST_STARTS])
        for digit in re.finditer("[01]", key.word[:200])
    )
    return max(runs, key=len, default=[])


def words_of_trial(lines: list[Line]) -> Iterator[tuple[Line, Word]]:
    """The words of each run of numbered keys, such as a context and then its target."""
    events = sorted(((time, line) for line in lines if (time := _time(line)) is not None), key=lambda e: e[0])
    keys: dict[str, _Press] = {}
    for time, line in events:
        if line.fields[7] == "Key":
            keys.setdefault(line.fields[8], _Press(line, time, line.fields[8]))
    waiting = list(keys.values())
    runs: list[list[_Press]] = []
    while len(run := _numbered(waiting)) > 1:
        if not runs or len({press.word for press in run}) > 2:  # and not the keys of numbered questions
            runs.append(run)
        taken = {press.line.number for press in run}
        waiting = [press for press in waiting if press.line.number not in taken]
    for run in sorted(runs, key=lambda run: run[0].time):
        yield from _words(run, [time for time, _ in events])


def _words(run: list[_Press], events: list[float]) -> Iterator[tuple[Line, Word]]:
    """A word's time runs from the event before its key to that key.

    Where a last key is named for no word, each key shows its word instead, and the next one ends it.
    """
    moments: list[float | None] = [press.time for press in run]
    if run[-1].word == "undefined":
        run.pop()
    else:
        moments.insert(0, max((time for time in events if time < run[0].time), default=None))
    words: list[str | None] = [press.word or None for press in run]
    logged = run[0].line.logged(len(run[0].line.fields) - 1)
    if not any(words):  # the keys are only numbered, but the sentence may be logged
        texts = (text.split(mark) for mark in (None, *"|*/") for text in logged.values())
        words = next(([piece.strip() for piece in text] for text in texts if len(text) == len(run)), words)
    for at, (press, word) in enumerate(zip(run, words, strict=True)):
        start, end = moments[at : at + 2]
        rt = "" if start is None or end is None else f"{end - start:.15g}"
        yield press.line, Word(at + 1, word, rt, "Key", logged)
