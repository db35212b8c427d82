"""The lines of a results file, each with the names that the comments above it give to its fields."""

import csv
import re
from collections.abc import Iterator
from typing import NamedTuple
from urllib.parse import unquote

from linking.reading_times.columns import plain
from pltag.errors import PltagError
from pltag.plumbing.files import read_lines

# The time of reception and the hash of an address; or, where those were made anonymous, a known controller.
_START = re.compile(
    r'"?\d{9,13}"?\s*([,;\t])\s*"?[0-9a-f]{32}\b|[^,;\t]*([,;\t])[^,;\t]*\2\s*"?'
    r'(?:PennController|Dashed\w+|Maze|Form|Question|Message)"?\2\s*"?\d+"?\2\s*"?\d+"?\2'
)
_DESCRIPTION = re.compile(r'"?#\s*(?:Col\.\s*)?(\d{1,3})[.:]\s+([^",;\t]*)')
FIRST_LOGGED = 12  # PCIbex puts the experimenter's own columns after its twelve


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
    return line.lstrip('"').startswith("#") or not line.strip(',;\t" ')


def is_results(start: list[str]) -> bool:
    """Whether a file that starts with these lines holds raw results."""
    data = next((line for line in start if not _is_comment(line)), "")
    return any(line.lstrip('"').startswith("# Results on ") for line in start[:3]) or bool(_START.match(data))


def _fields(line: str) -> list[str]:
    """Ibex writes a comma as %2C and quotes nothing, but a spreadsheet may have saved the file again."""
    mark = start[1] or start[2] if (start := _START.match(line)) else ","
    resaved = start and (mark != "," or line.startswith('"')) and len(line) < csv.field_size_limit()
    fields = next(csv.reader([line], delimiter=mark)) if resaved else line.split(mark)
    while len(fields) > 8 and not fields[-1].strip():
        fields.pop()
    return [unquote(field.strip()) for field in fields]


def read_results(path: str) -> Iterator[Line]:
    """Comments are printed only where the names change, and may describe several kinds of line at once."""
    names: list[str] = []
    layouts: dict[int, list[str]] = {}  # by their number of fields
    for number, text in enumerate(map(str.strip, read_lines(path)), 1):
        if description := _DESCRIPTION.match(text):
            at = max(0, int(description[1]) - 1)
            names = [*(names + [""] * at)[:at], description[2].rstrip(". ")]
            if len(names) <= FIRST_LOGGED or plain(names[-1]) == "comments":
                layouts[len(names)] = names
        if _is_comment(text):
            continue
        fields = _fields(text)
        if len(fields) < 8:
            raise PltagError("a line of Ibex results has at least 8 fields between commas", path, number)
        own = names if len(names) == len(fields) else layouts.get(len(fields))
        yield Line(number, fields, own or names, own is not None)
