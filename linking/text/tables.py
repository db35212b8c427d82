"""Tables as people keep them: CSV, TSV, semicolons or xlsx, with titles, empty rows and stray quote marks."""

import logging
from collections.abc import Iterable
from itertools import chain, islice

import numpy as np
import pandas as pd

from linking.text.cells import Row, extent, is_number
from linking.text.delimited import find_separator, text_rows
from linking.text.numerals import MISSING, numbers
from linking.text.workbooks import sheet_names, sheet_rows
from pltag.errors import PltagError
from pltag.plumbing.files import StrPath, read_lines, source_name
from pltag.plumbing.parallel import batched

__all__ = ["MISSING", "numbers", "read_table", "sheet_names", "table_of_lines"]

MAX_COLUMNS = 16_384  # a worksheet's own limit
_SAMPLE = 200  # rows from which the layout is judged
log = logging.getLogger("pltag")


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
        return _frame(sheet_rows(name, chosen[0]), name, row_names=False)
    if sheet is not None:
        raise PltagError("only an xlsx workbook has sheets", name)
    return table_of_lines(list(read_lines(path)), name)


def table_of_lines(lines: list[str], name: str) -> pd.DataFrame:
    """What `read_table` gives for a text file with these lines."""
    mark = find_separator(lines)
    return _frame(text_rows(lines, mark, name), name, row_names=mark in "\t ")


def _header_position(rows: list[list[str]]) -> int:
    """How many title lines stand above the names of the columns."""
    usual = sorted(map(extent, rows))[len(rows) // 2]
    if usual == 1:
        return int(len(rows) > 2 and " " in rows[0][0].strip() and rows[1][0].strip().isidentifier())
    for at, (row, below) in enumerate(zip(rows, rows[1:], strict=False)):
        short = extent(row) < min(usual, extent(below))
        names_below = not any(map(is_number, below)) and (
            2 * extent(row) <= usual or any(map(is_number, rows[-1]))
        )
        if not (extent(row) == 1 or (short and names_below)):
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
                if extent(cells) > width:
                    reason = f"{extent(cells)} cells under {width} column names; quote a cell that holds "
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
