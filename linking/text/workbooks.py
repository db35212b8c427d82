"""The sheets and rows of an xlsx workbook."""

import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from linking.text.cells import Row, extent
from pltag.errors import PltagError
from pltag.plumbing.files import StrPath

MAX_WORKBOOK = 1_000_000_000  # bytes, unpacked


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


def sheet_rows(path: StrPath, title: str) -> list[Row]:
    with _workbook(path) as book:
        rows = [(n, cells[: extent(cells)]) for n, cells in enumerate(_values(book[title]), 1) if any(cells)]
    width = max(len(cells) for _, cells in rows)
    return [(n, cells + [""] * (width - len(cells))) for n, cells in rows]
