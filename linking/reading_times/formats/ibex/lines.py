"""The lines of a results file, each with the names that the comments above it give to its fields."""

import csv
import re
from collections.abc import Container, Iterator
from typing import NamedTuple
from urllib.parse import unquote

from linking.reading_times.columns import plain
from pltag.errors import PltagError

# The time of reception and the hash of an address; or, where those were made anonymous, a known controller.
_START = re.compile(
    r'"?\d{9,13}"?\s*([,;\t])\s*"?[0-9a-f]{32}\b|[^,;\t]*([,;\t])[^,;\t]*\2\s*"?'
    r'(?:PennController|Dashed\w+|Maze|Form|Question|Message)"?\2\s*"?\d+"?\2\s*"?\d+"?\2'
)
_DESCRIPTION = re.compile(r'"?#\s*(?:Col\.\s*)?(\d{1,3})[.:]\s+([^",;\t]*)')
FIRST_LOGGED = 12  # PCIbex puts the experimenter's own columns after its twelve
_EVENT_TIME = FIRST_LOGGED - 1
_TIME = re.compile(r"\d{13}")


class Line(NamedTuple):
    number: int
    fields: list[str]
    names: list[str]
    described: bool  # the names are as many as the fields, so they can be trusted

    @property
    def trial(self) -> tuple[str, str]:
        """The submission, and the item's number in the script."""
        return f"{self.fields[0]}-{self.fields[1][:8]}", self.fields[3]

    @property
    def is_penn(self) -> bool:
        return self.fields[2] == "PennController"

    def logged(self, stop: int) -> dict[str, str]:
        """The experimenter's own columns, which end before field `stop`."""
        names = dict(enumerate(self.names))
        places = range(FIRST_LOGGED, stop) if self.is_penn else ()
        return {names.get(at) or f"column_{at + 1}": self.fields[at] for at in places}


def _is_comment(line: str) -> bool:
    return line.lstrip('"').startswith(("#", "sep=")) or not line.strip(',;\t" ')


def is_results(start: list[str]) -> bool:
    """Whether a file that starts with these lines holds raw results."""
    data = next((line for line in start if not _is_comment(line)), "")
    return any(line.lstrip('"').startswith("# Results on ") for line in start[:3]) or bool(_START.match(data))


def _pieces(line: str) -> list[str]:
    """Ibex writes a comma as %2C and quotes nothing, but a spreadsheet may have saved the file again."""
    mark = start[1] or start[2] if (start := _START.match(line)) else ","
    quoted = mark != "," or line.startswith('"') or '"""' in line
    if start and quoted and len(line) < csv.field_size_limit():
        return next(csv.reader([line], delimiter=mark))
    return line.split(mark)


def _rejoined(pieces: list[str], widths: Container[int]) -> list[str]:
    """A line of PCIbex, mended where its own commas cut an element's name, its value or a logged text."""
    time = next((at for at in range(_EVENT_TIME, len(pieces)) if _TIME.fullmatch(pieces[at])), _EVENT_TIME)
    at = 8 if pieces[7] == "Key" else 10
    if (surplus := time - _EVENT_TIME) and pieces[at + 1][:1] in ("", " "):
        pieces = [*pieces[:at], ",".join(pieces[at : at + surplus + 1]), *pieces[at + surplus + 1 :]]
    joined = pieces[: FIRST_LOGGED + 1]
    for piece in pieces[FIRST_LOGGED + 1 :]:
        if piece.startswith(" "):
            joined[-1] += "," + piece
        else:
            joined.append(piece)
    return joined if len(pieces) not in widths and len(joined) in widths else pieces


def _fields(text: str, names: list[str], widths: Container[int]) -> list[str]:
    """Empty fields at the end are a spreadsheet's padding, unless the comments name them."""
    pieces = _pieces(text)
    width, penn = len(pieces), len(pieces) >= FIRST_LOGGED and pieces[2] == "PennController"
    if not (penn and len(named := _rejoined(pieces, [len(names)])) == len(names)):
        while len(pieces) > 8 and not pieces[-1].strip():
            pieces.pop()
        named = _rejoined(pieces, widths) if penn and len(pieces) >= FIRST_LOGGED else pieces
        if penn and len(named) not in widths and len(names) <= width:
            named += [""] * (len(names) - len(named))
    return [unquote(piece.strip()) for piece in named]


def read_results(lines: list[str], path: str) -> Iterator[Line]:
    """Comments are printed only where the names change, and may describe several kinds of line at once."""
    names: list[str] = []
    layouts: dict[int, list[str]] = {}  # by their number of fields
    typed = False  # the last line holds what a participant typed, which may run on over line ends
    for number, text in enumerate(map(str.strip, lines), 1):
        if description := _DESCRIPTION.match(text):
            at = max(0, int(description[1]) - 1)
            names = [*(names + [""] * at)[:at], description[2].rstrip(". ")]
            if len(names) <= FIRST_LOGGED or plain(names[-1]) == "comments":
                layouts[len(names)] = names
        if _is_comment(text):
            continue
        fields = _fields(text, names, {*layouts, len(names)})
        if len(fields) < 8:
            if typed and not _START.match(text):
                continue
            raise PltagError("a line of Ibex results has at least 8 fields between commas", path, number)
        typed = (
            fields[2] == "Form" or fields[7] in ("TextInput", "Html") or (typed and not _START.match(text))
        )
        own = names if len(names) == len(fields) else layouts.get(len(fields))
        yield Line(number, fields, own or names, own is not None)
