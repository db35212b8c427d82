"""Writing rows as they come: TSV, CSV, JSON Lines, xlsx, or lm-zoo's table of surprisals."""

import csv
import json
import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from pltag.errors import PltagError
from pltag.plumbing.files import StrPath, atomic_write

FORMATS = ("tsv", "csv", "xlsx", "jsonl", "lm-zoo")
COSTS = ".6f"
PROBABILITIES = ".9g"  # may be tiny, so digits count and not decimals
SHEET_ROWS = 1_048_576
CELL_CHARACTERS = 32_767
_SUFFIXES = {".csv": "csv", ".xlsx": "xlsx", ".jsonl": "jsonl", ".ndjson": "jsonl"}
_LM_ZOO = {"sentence_id": "sentence_id", "token_id": "word_id", "token": "word", "surprisal": "surprisal"}

Write = Callable[[Iterable[Sequence[Any]]], None]


def format_for(path: StrPath | None, wanted: str | None = None) -> str:
    """The format asked for, or else the one that the file's extension names, or else TSV."""
    suffix = Path(path or "").suffix.lower()
    if wanted is None and suffix in (".xls", ".ods", ".json", ".gz", ".parquet"):
        raise PltagError(f"cannot write {suffix} files; use .tsv, .csv, .xlsx or .jsonl", path)
    kind = (wanted or _SUFFIXES.get(suffix, "tsv")).lower()
    if kind not in FORMATS:
        raise PltagError(f"there is no format {wanted!r}; there are {', '.join(FORMATS)}")
    if kind == "xlsx" and str(path or "-") == "-":
        raise PltagError("a workbook needs a file: add -o FILE.xlsx")
    return kind


@contextmanager
def table_writer(
    path: StrPath | None, kind: str, header: Sequence[str], digits: str = COSTS
) -> Iterator[Write]:
    """A function that writes rows. None and NaN are missing values. The file appears once it is whole."""
    with atomic_write(path, binary=kind == "xlsx") as file:
        if kind == "xlsx":
            with _workbook(file, header, digits, path) as write:
                yield write
        elif kind == "jsonl":
            yield _json_lines(file, header, digits)
        elif kind == "lm-zoo":
            write, chosen = _delimited(file, list(_LM_ZOO), "\t", digits), map(header.index, _LM_ZOO.values())
            places = list(chosen)
            yield lambda rows: write([row[at] for at in places] for row in rows)
        else:
            yield _delimited(file, header, "," if kind == "csv" else "\t", digits)


def _plain(value: Any, digits: str) -> Any:
    """A value as None, a string, an integer or a rounded float."""
    value = value.item() if hasattr(value, "item") else value
    if isinstance(value, float):
        return None if math.isnan(value) else float(format(value, digits)) + 0.0  # no negative zero
    return int(value) if isinstance(value, bool) else value


def _delimited(file: IO[str], header: Sequence[str], separator: str, digits: str) -> Write:
    writer = csv.writer(file, delimiter=separator, lineterminator="\n")

    def text(value: Any) -> Any:
        value = _plain(value, digits)
        return "NA" if value is None else format(value, digits) if isinstance(value, float) else value

    def write(rows: Iterable[Sequence[Any]]) -> None:
        writer.writerows(map(text, row) for row in rows)
        file.flush()

    writer.writerow(header)
    return write


def _finite(value: Any, digits: str) -> Any:
    value = _plain(value, digits)
    return str(value) if isinstance(value, float) and math.isinf(value) else value


def _json_lines(file: IO[str], header: Sequence[str], digits: str) -> Write:
    def write(rows: Iterable[Sequence[Any]]) -> None:
        for row in rows:
            record = {name: _finite(value, digits) for name, value in zip(header, row, strict=True)}
            file.write(json.dumps(record, ensure_ascii=False) + "\n")
        file.flush()

    return write


@contextmanager
def _workbook(file: IO[bytes], header: Sequence[str], digits: str, path: StrPath | None) -> Iterator[Write]:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    book, room = Workbook(write_only=True), 0

    def cell(value: Any) -> Any:
        value = _finite(value, digits)
        if not isinstance(value, str) or not value:
            return None if value == "" else value
        # XML cannot hold control characters; a workbook spells them _xHHHH_.
        value = re.sub("[\0-\x08\x0b-\x1f\ufffe\uffff]", lambda found: f"_x{ord(found[0]):04X}_", value)
        if len(value) > CELL_CHARACTERS:
            raise PltagError(f"a workbook's cell holds {CELL_CHARACTERS:,} characters at most; use TSV", path)
        text = WriteOnlyCell(book.worksheets[-1], value)
        text.data_type = "s"  # or a leading = would make it a formula
        return text

    def new_sheet() -> None:
        nonlocal room
        sheet = book.create_sheet(f"pltag {len(book.worksheets) + 1}")
        sheet.freeze_panes, room = "A2", SHEET_ROWS - 1
        sheet.append([cell(name) for name in header])

    def write(rows: Iterable[Sequence[Any]]) -> None:
        nonlocal room
        for row in rows:
            if not room:
                new_sheet()
            book.worksheets[-1].append([cell(value) for value in row])
            room -= 1

    new_sheet()
    try:
        yield write
    except BaseException:
        for sheet in book.worksheets:
            sheet.close()
        raise
    book.save(file)
