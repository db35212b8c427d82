"""Reading text as people save it, and writing files whole or not at all."""

import codecs
import io
import logging
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import IO, Any

from pltag.errors import PltagError

StrPath = str | os.PathLike[str]
MAX_LINE = 50_000_000  # characters; a whole treebank may stand on one line
log = logging.getLogger("pltag")
_UNDECODED = re.compile("[\udc80-\udcff]")
_PACKAGES = ("pltag", "lexicon_induction", "linking", "deterministic_parsing")
_chosen: ContextVar[str | None] = ContextVar("encoding", default=None)


@contextmanager
def decoding(encoding: str | None) -> Iterator[None]:
    """Within the block, the user's text files are read in this encoding. `None` changes nothing."""
    if encoding is not None:
        try:
            io.TextIOWrapper(io.BytesIO(), encoding)
        except (LookupError, ValueError):
            known = "utf-8, utf-16, cp1252, cp1251, gbk or shift_jis"
            raise PltagError(f"{encoding!r} is no encoding; give a name such as {known}") from None
    token = _chosen.set(encoding or _chosen.get())
    try:
        yield
    finally:
        _chosen.reset(token)


def _is_bundled(path: StrPath | None) -> bool:
    root = Path(__file__).resolve().parents[2]
    return path is not None and any(Path(path).resolve().is_relative_to(root / name) for name in _PACKAGES)


def source_name(path: StrPath | None) -> str:
    """How messages name a file; `None` and "-" are standard input."""
    return "standard input" if path is None or str(path) == "-" else str(path)


def _encoding(start: bytes) -> str:
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8-sig"


def _decoded(stream: Any, name: str, encoding: str | None) -> Iterator[str]:
    text = io.TextIOWrapper(stream, encoding or _encoding(stream.peek(1024)[:1024]), errors="surrogateescape")
    number, warned = 0, False
    try:
        while line := text.readline(MAX_LINE + 1):
            number += 1
            if len(line) > MAX_LINE:
                raise PltagError(f"the line is longer than {MAX_LINE:,} characters", name, number)
            if "\0" in line:
                raise PltagError("this is not a text file", name, number)
            if _UNDECODED.search(line):
                if encoding:
                    raise PltagError(f"this is not {encoding}; name another with --encoding", name, number)
                line = line.encode("utf-8", "surrogateescape").decode("cp1252")
                if not warned:
                    log.warning("%s, line %d: not UTF-8, so read as Windows-1252", name, number)
                    warned = True
            # Joined files keep their byte-order marks, and DOS ends a file with Ctrl-Z.
            yield line.rstrip("\n\x1a").lstrip("\ufeff")
    except UnicodeError:
        raise PltagError("cannot decode the text; save it as UTF-8", name, max(number, 1)) from None
    finally:
        if not stream.closed:
            text.detach()


def _unpacked(stream: Any, name: str, encoding: str | None) -> Iterator[str]:
    """The lines of a stream that may be compressed."""
    start = stream.peek(6)[:6]
    if not start.startswith((b"\x1f\x8b", b"\xfd7zXZ\0")):
        yield from _decoded(stream, name, encoding)
        return
    import gzip
    import lzma
    import zlib

    try:
        with gzip.open(stream) if start[0] == 0x1F else lzma.open(stream) as inner:
            yield from _decoded(inner, name, encoding)
    except (EOFError, gzip.BadGzipFile, lzma.LZMAError, zlib.error):
        raise PltagError("this compressed file is truncated or damaged", name) from None


def read_lines(path: StrPath | None) -> Iterator[str]:
    """Stream a file's lines without their ends: plain, gzip or xz, in the encoding that `decoding` names."""
    return _lines(path, None if _chosen.get() is None or _is_bundled(path) else _chosen.get())


def _lines(path: StrPath | None, encoding: str | None) -> Iterator[str]:
    name = source_name(path)
    try:
        if path is None or str(path) == "-":
            stream: Any = sys.stdin.buffer
            stream = stream if hasattr(stream, "peek") else io.BufferedReader(stream)
            yield from _unpacked(stream, name, encoding)
        else:
            with open(path, "rb") as file:
                yield from _unpacked(file, name, encoding)
    except OSError as error:
        raise PltagError(f"cannot read it: {(error.strerror or str(error)).lower()}", name) from None


def read_text(path: StrPath | None) -> str:
    """A whole file, decoded as by `read_lines`, with LF line ends."""
    return "".join(line + "\n" for line in read_lines(path))


@contextmanager
def atomic_write(path: StrPath | None, *, binary: bool = False) -> Iterator[IO[Any]]:
    """A file that replaces `path` only once it is whole. `None` and "-" are standard output."""
    if path is None or str(path) == "-":
        yield sys.stdout.buffer if binary else sys.stdout
        return
    special = os.path.exists(path) and not os.path.isfile(path)  # a device or pipe cannot be replaced
    target = Path(path) if special else Path(path).resolve()
    draft = target if special else target.with_name(f".{target.name}.{os.getpid()}.tmp")
    try:
        file = open(draft, "wb") if binary else open(draft, "w", encoding="utf-8", newline="")  # noqa: SIM115
    except OSError as error:
        raise PltagError(f"cannot write it: {(error.strerror or str(error)).lower()}", path) from None
    try:
        with file:
            yield file
        if not special:
            os.replace(draft, target)
    finally:
        if not special:
            draft.unlink(missing_ok=True)
