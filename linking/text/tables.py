"""Tables as people keep them: CSV, TSV, semicolons or xlsx, with titles, empty rows and stray quote marks."""

import csv
import logging
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import chain, islice
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pltag.errors import PltagError
from pltag.plumbing.files import MAX_LINE, StrPath, read_lines, source_name
from pltag.plumbing.parallel import batched

MAX_COLUMNS = 16_384  # a worksheet's own limit
MAX_WORKBOOK = 1_000_000_000  # bytes, unpacked
MISSING = frozenset({"", "na", "n/a", "#n/a", "<na>", "nan", "null", "none", ".", "-", "–", "—"})
_SAMPLE = 200  # rows from which the layout is judged
_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
log = logging.getLogger("pltag")

Row = tuple[int, list[str]]  # line number, cells


def read_table(path: StrPath | None, *, sheet: str | None = None) -> pd.DataFrame:
    """A table of strings as typed, less their padding, indexed by line number; an empty cell is "".

    A column without a name is called `column_N`. Of a workbook, `sheet` or else the first sheet is read.
    """
    name = source_name(path)
    if sheets := sheet_names(path):
        chosen = [title for title in sheets if sheet is None or title.casefold() == sheet.casefold()]
        if not chosen:
            raise PltagError(f"there is no sheet {sheet!r}; it has {', '.join(map(repr, sheets))}", name)
        if len(chosen) > 1:
            log.info("%s: reading %r, the first of %d sheets", name, chosen[0], len(sheets))
        return _frame(_sheet_rows(name, chosen[0]), name, row_names=False)
    if sheet is not None:
        raise PltagError("only an xlsx workbook has sheets", name)
    return _text_table(list(read_lines(path)), name)


def sheet_names(path: StrPath | None) -> list[str]:
    """The visible sheets of a workbook that hold anything; none if the file is not a workbook."""
    if path is None or not Path(path).is_file():
        return []
    suffix = Path(path).suffix.lower()
    if suffix in (".xls", ".ods", ".numbers"):
        raise PltagError(f"cannot read {suffix} files; save it as xlsx or CSV", path)
    if suffix not in (".xlsx", ".xlsm"):
        return []
    with _workbook(path) as book:
        names = [s.title for s in book.worksheets if s.sheet_state == "visible" and any(map(any, _values(s)))]
    if not names:
        raise PltagError("the workbook is empty", path)
    return names


@contextmanager
def _workbook(path: StrPath) -> Iterator[Any]:
    import openpyxl

    try:
        with open(path, "rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which we do not read
            if sum(part.file_size for part in zipfile.ZipFile(file).infolist()) > MAX_WORKBOOK:
                raise PltagError("the workbook unpacks to more than 1 GB; save it as CSV", path)
            yield openpyxl.load_workbook(file, read_only=True, data_only=True)
    except PltagError:
        raise
    except Exception as error:  # a damaged workbook fails anywhere in the zip, XML or openpyxl code
        raise PltagError(f"cannot read it as an xlsx workbook ({error})", path) from None


def _values(sheet: Any) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # some programs record a wrong size, which would cut rows off
    for row in sheet.iter_rows(values_only=True):
        yield ["" if v is None else str(v).removesuffix(".0") if type(v) is float else str(v) for v in row]


def _sheet_rows(path: StrPath, title: str) -> list[Row]:
    with _workbook(path) as book:
        rows = [(n, cells[: _extent(cells)]) for n, cells in enumerate(_values(book[title]), 1) if any(cells)]
    width = max(len(cells) for _, cells in rows)
    return [(n, cells + [""] * (width - len(cells))) for n, cells in rows]


def _is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell.strip().replace(",", ".")))


def _extent(cells: list[str]) -> int:
    return max((at for at, cell in enumerate(cells, 1) if cell.strip()), default=0)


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
            if not (regular and all(any(map(_is_number, row)) for row in rows[1:])):
                continue
        elif mark != "\t" and len(rows[0]) == 1:  # a title, or the name of the only column?
            prose = not any(re.search(rf"[{mark}]\S", line) for line in sample)
            if prose or all(map(_is_number, wide[0])) or 2 * len(wide) < len(rows) - 1:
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


def _text_table(lines: list[str], name: str) -> pd.DataFrame:
    csv.field_size_limit(MAX_LINE)
    if lines and (declared := re.fullmatch(r'"?sep=([^"])"?', lines[0])):  # Excel's hint
        mark, lines[0] = declared[1], ""
    else:
        mark = _separator(list(islice(filter(str.strip, lines), _SAMPLE))) or "\t"
    return _frame(_text_rows(lines, mark, name), name, row_names=mark in "\t ")


def _text_rows(lines: list[str], mark: str, name: str) -> Iterator[Row]:
    if any('"' in line for line in lines) and not _quotes_are_text(lines, mark, name):
        reader, start = _reader(lines, mark), 1
        for cells in reader:
            yield start, cells
            start = reader.line_num + 1
    else:
        yield from enumerate((line.split(None if mark == " " else mark) for line in lines), 1)


def _header_position(rows: list[list[str]]) -> int:
    """How many title lines stand above the names of the columns."""
    usual = sorted(map(_extent, rows))[len(rows) // 2]
    if usual == 1:
        return int(len(rows) > 2 and " " in rows[0][0].strip() and rows[1][0].strip().isidentifier())
    for at, (row, below) in enumerate(zip(rows, rows[1:], strict=False)):
        short = _extent(row) < min(usual, _extent(below))
        names_below = not any(map(_is_number, below)) and (
            2 * _extent(row) <= usual or any(map(_is_number, rows[-1]))
        )
        if not (_extent(row) == 1 or (short and names_below)):
            return at
    return len(rows) - 1


def _names(header: list[str], name: str, line: int) -> list[str]:
    names: dict[str, None] = {}
    for at, cell in enumerate(header, 1):
        label = cell or f"column_{at}"
        while label in names:
            label = f"{label}_{at}"
            log.warning("%s, line %d: a second column %r is read as %r", name, line, cell, label)
        names[label] = None
    return list(names)


def _frame(source: Iterable[Row], name: str, *, row_names: bool) -> pd.DataFrame:
    rows = (row for row in source if "".join(row[1]).strip())
    top = list(islice(rows, _SAMPLE))
    if not top:
        raise PltagError("the table is empty", name)
    at = _header_position([cells for _, cells in top])
    line, header = top[at][0], [" ".join(cell.split()) for cell in top[at][1]]
    if at:
        log.info("%s: taking line %d as the names of the columns, and what is above as a title", name, line)
    body = top[at + 1 :]
    if body and row_names and all(len(c) == len(header) + 1 and c[-1] and c[0].isdigit() for _, c in body):
        header = ["", *header] if [c[0] for _, c in body[:2]] == ["1", "2"] else header  # R's row names
    width = len(header)
    if width > MAX_COLUMNS:
        raise PltagError(f"the table has more than {MAX_COLUMNS:,} columns", name, line)
    index, blocks = [], [np.empty((0, width), object)]
    for chunk in batched(chain(body, rows), 1 + 20_000 // width):
        for number, cells in chunk:
            if len(cells) != width:
                if _extent(cells) > width:
                    reason = f"{_extent(cells)} cells under {width} column names; quote a cell that holds "
                    raise PltagError(reason + "the separator", name, number)
                cells[:] = cells[:width] + [""] * (width - len(cells))
        index += [number for number, _ in chunk]
        # Equal cells share one string, which keeps a long table small.
        codes, kinds = pd.factorize(np.array([cell for _, cells in chunk for cell in cells], object))
        blocks.append(np.array([kind.strip() for kind in kinds], object)[codes].reshape(-1, width))
    grid = np.concatenate(blocks)
    table = pd.DataFrame(grid, pd.Index(index, dtype=int, name="line"), _names(header, name, line), dtype=str)
    again = (grid == np.array(header, object)).all(axis=1) & (width > 1)
    if again.any():
        log.info("%s, line %d: passing over repeated column names", name, table.index[again][0])
    return table.loc[~again, [bool(cell) or any(grid[:, at]) for at, cell in enumerate(header)]]


def numbers(column: pd.Series, path: StrPath | None) -> pd.Series:
    """A column of `read_table` as floats, with NaN for what is missing. Decimal commas are understood."""
    codes, kinds = pd.factorize(column.fillna("").astype(str))
    texts = [re.sub(r"(?<=\d)[\s'](?=\d{3})", "", kind.strip().replace("−", "-")) for kind in kinds]

    def refuse(kind: int, reason: str) -> PltagError:
        line = column.index[int(np.argmax(codes == kind))]
        return PltagError(f"{kinds[kind][:40]!r} in column {column.name!r} {reason}", source_name(path), line)

    def grouped(text: str, mark: str) -> bool:
        return bool(re.fullmatch(rf"[-+]?[1-9]\d{{0,2}}([{mark}]\d{{3}})+((?![{mark}])[.,]\d*)?", text))

    commas = [at for at, text in enumerate(texts) if "," in text and _is_number(re.sub("[.,]", "", text))]
    if any(not grouped(texts[at], ",") for at in commas):
        for at, text in enumerate(texts):
            texts[at] = (text.replace(".", "") if grouped(text, ".") else text).replace(",", ".")
    elif commas:
        if not any(text.count(",") > 1 or ("." in text and text != ".") for text in texts):
            raise refuse(commas[0], "could have a decimal comma or a thousands comma; write it without one")
        texts = [text.replace(",", "") for text in texts]
    values = np.full(len(texts), np.nan)
    for at, text in enumerate(texts):
        if text.lower() not in MISSING:
            if not _NUMBER.fullmatch(text) or not np.isfinite(float(text)):
                raise refuse(at, "is not a number")
            values[at] = float(text)
    return pd.Series(values[codes], column.index, name=column.name)
