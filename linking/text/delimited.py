"""The rows of a text table: which separator it has, and whether its quote marks quote."""

import csv
import logging
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import Any

from linking.text.cells import Row, is_number
from pltag.errors import PltagError
from pltag.plumbing.encodings import MAX_LINE

_SAMPLE = 200  # lines from which the separator is judged
_ENTITY = re.compile(r"&(?:nbsp|amp|quot|apos|lt|gt|[lr][sd]quo|[mn]dash|hellip|#\w+);")  # no separator
log = logging.getLogger("pltag")


def _reader(lines: list[str], mark: str, *, strict: bool = False) -> Any:
    ended = (line + "\n" for line in lines)
    return csv.reader(ended, delimiter=mark, strict=strict, skipinitialspace=mark != "\t")


def _separator(sample: list[str]) -> str | None:
    """The separator that cuts most lines into the same number of cells, or None for a single column."""
    best, most = None, 0.0
    for mark in "\t;,| ":
        try:
            rows = list(_reader(sample, mark, strict=True))
        except csv.Error:
            rows = [next(_reader([line], mark)) for line in sample]
        wide = [row for row in rows if len(row) > 1]
        if not wide:
            continue
        count = Counter(map(len, wide)).most_common(1)[0][1]
        if mark == " ":  # as R's write.table gives; a column of sentences must not pass for it
            regular = best is None and count >= len(rows) - 1 and len(rows[0]) > 1 < len(rows)
            if not (regular and all(any(map(is_number, row)) for row in rows[1:])):
                continue
        elif mark != "\t" and len(rows[0]) == 1:  # a title, or the name of the only column?
            prose = not any(re.search(rf"[{mark}]\S", line) for line in sample)
            regions = mark == "|" and sum(bool(re.search(r"[.?!]\W*$", line)) for line in sample) > count / 2
            if (
                prose
                or (regions and " " not in rows[0][0].strip())
                or all(map(is_number, wide[0]))
                or 2 * len(wide) < len(rows) - 1
            ):
                continue
        if (share := (len(wide) if mark == "\t" else count) / len(rows)) > most:
            best, most = mark, share
    return best


def _quotes_are_text(lines: list[str], mark: str, name: str) -> bool:
    """Whether quote marks belong to the words, as in `"Stop` on one row and `now!"` on a later one."""
    reader, start = _reader(lines, mark, strict=True), 0
    seen = set()  # how many separators the rows so far have had
    try:
        for cells in reader:
            if reader.line_num == start + 1:
                seen.add(len(cells) - 1)
            elif _whole_rows(lines[start : reader.line_num], mark, seen):
                if mark != "\t":  # where files without quoting are rare
                    message = "%s, line %d: reading quote marks as text, not as a cell of several lines"
                    log.warning(message, name, start + 1)
                return True
            start = reader.line_num
    except csv.Error:
        if mark == "\t" or (_whole_rows(lines[start:], mark, seen) and not lines[0].startswith('"')):
            return True
        reason = 'a quote mark is not closed, or text follows it; inside a quoted cell write it twice ("")'
        raise PltagError(reason, name, start + 1) from None
    if mark != "\t" or any(line.startswith('"') and line.endswith('"') for line in lines[:3]):
        return False
    # A program that quotes cells leaves no quote mark bare, and quotes a plain word only if it quotes all.
    cells = [cell for line in lines if '"' in line for cell in line.split(mark) if '"' in cell]
    plain = sum(bool(re.fullmatch(r'"[^",]+"', cell)) for cell in cells)
    return 0 < plain <= len(cells) < sum(bool(line.strip()) for line in lines) - 2 and not any(
        '""' in cell for cell in cells
    )


def _whole_rows(lines: list[str], mark: str, seen: set[int]) -> bool:
    """Whether these lines all have as many separators as a row above them."""
    counts = {line.count(mark) for line in lines if line.strip()}
    return len(counts) == 1 and counts <= seen - {0}


def find_separator(lines: list[str]) -> str:
    """What stands between the cells. Excel's hint `sep=;` is obeyed, and blanked in `lines`."""
    csv.field_size_limit(MAX_LINE)
    if lines and (declared := re.fullmatch(r'"?sep=([^"])"?', lines[0])):
        lines[0] = ""
        return declared[1]
    sample = islice(filter(str.strip, lines), _SAMPLE)
    return _separator([_ENTITY.sub("x", line) for line in sample]) or "\t"


def text_rows(lines: list[str], mark: str, name: str) -> Iterator[Row]:
    """The cells of each row, with the line on which it starts."""
    if any('"' in line for line in lines) and not _quotes_are_text(lines, mark, name):
        reader, start = _reader(lines, mark), 1
        for cells in reader:
            yield start, cells
            start = reader.line_num + 1
    else:
        yield from enumerate((line.split(None if mark == " " else mark) for line in lines), 1)
