"""Reading text as people save it, and writing files whole or not at all."""

import io
import os
import re
import stat
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import IO, Any

from pltag.errors import PltagError
from pltag.plumbing.encodings import check_encoding, decoded_lines

StrPath = str | os.PathLike[str]
_PACKAGES = ("pltag", "lexicon_induction", "linking", "deterministic_parsing")
_chosen: ContextVar[str | None] = ContextVar("encoding", default=None)


@contextmanager
def decoding(encoding: str | None) -> Iterator[None]:
    """Within the block, the user's text files are read in this encoding. `None` changes nothing."""
    if encoding is not None:
        check_encoding(encoding)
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


def _unpacked(stream: Any, name: str, encoding: str | None) -> Iterator[str]:
    """The lines of a stream that may be compressed."""
    start = stream.peek(6)[:6]
    if not start.startswith((b"\x1f\x8b", b"\xfd7zXZ\0")):
        yield from decoded_lines(stream, name, encoding)
        return
    import gzip
    import lzma
    import zlib

    try:
        with gzip.open(stream) if start[0] == 0x1F else lzma.open(stream) as inner:
            yield from decoded_lines(inner, name, encoding)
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


def _descriptor(path: StrPath) -> int | None:
    """The open descriptor that a name such as /dev/stdout stands for."""
    name = os.path.abspath(path)
    for _ in range(40):  # links may form a circle
        name = os.path.join(os.path.realpath(os.path.dirname(name)), os.path.basename(name))
        if found := re.fullmatch(rf"(?:/dev|/proc/{os.getpid()})/fd/([0-9]{{1,9}})", name):
            return int(found[1])
        if not os.path.islink(name):
            break
        name = os.path.join(os.path.dirname(name), os.readlink(name))
    return None


def is_stream(path: StrPath | None) -> bool:
    """Whether an output cannot be replaced: standard output by any name, a device or a pipe."""
    if path is None or str(path) == "-" or _descriptor(path) is not None:
        return True
    return os.path.exists(path) and not os.path.isfile(path)


def opener_like(original: StrPath) -> Callable[[str, int], int]:
    """An `opener` for `open`, whose file gets the owners and permissions of `original` if that exists."""

    def opener(path: str, flags: int) -> int:
        if os.name != "posix" or not os.path.exists(original):
            return os.open(path, flags, 0o666)
        old, descriptor = os.stat(original), os.open(path, flags, 0o600)
        for user, group in ((-1, old.st_gid), (old.st_uid, -1)):
            with suppress(OSError):
                os.fchown(descriptor, user, group)
        mode = stat.S_IMODE(old.st_mode) & 0o777
        with suppress(OSError):  # some file systems have no permissions
            os.fchmod(descriptor, mode if os.fstat(descriptor).st_gid == old.st_gid else mode & ~0o070)
        return descriptor

    return opener


@contextmanager
def atomic_write(path: StrPath | None, *, binary: bool = False) -> Iterator[IO[Any]]:
    """A file that replaces `path` only once it is whole. `None` and "-" are standard output."""
    if path is None or str(path) == "-":
        yield sys.stdout.buffer if binary else sys.stdout
        return
    stream = is_stream(path)
    target = Path(path) if stream else Path(path).resolve()
    draft = target if stream else target.with_name(f".{target.name}.{os.getpid()}.tmp")
    how: Any = {"mode": "wb"} if binary else {"mode": "w", "encoding": "utf-8", "newline": ""}
    try:
        if (descriptor := _descriptor(path)) is not None:
            sys.stdout.flush()
            file = os.fdopen(os.dup(descriptor), **how)  # opening it anew would empty a log behind `>>`
        else:
            file = open(draft, opener=None if stream else opener_like(target), **how)  # noqa: SIM115
    except OSError as error:
        raise PltagError(f"cannot write it: {(error.strerror or str(error)).lower()}", path) from None
    try:
        with file:
            yield file
        if not stream:
            os.replace(draft, target)
    finally:
        if not stream:
            draft.unlink(missing_ok=True)
