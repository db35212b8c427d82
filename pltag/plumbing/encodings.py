"""From bytes to lines: in the encoding that the user names, or else in the one that can be recognised."""

import codecs
import io
import logging
import re
from collections import deque
from collections.abc import Callable, Iterator
from typing import Any

from pltag.errors import PltagError
from pltag.plumbing.code_pages import WESTERN, recognise

MAX_LINE = 50_000_000  # characters; a whole treebank may stand on one line
_SAMPLE = 100_000  # characters from which an encoding is judged
_UNDECODED = re.compile("[\udc80-\udcff]")
# What UTF-8 spells in several bytes, less the scripts that `ß“` in Windows-1252 would pass for.
_DECODED = re.compile("[^\0-\x7f\u0700-\u07ff\udc80-\udcff]")
log = logging.getLogger("pltag")


def check_encoding(encoding: str) -> None:
    """Refuse a name that is not that of a text encoding."""
    try:
        io.TextIOWrapper(io.BytesIO(b"\0" * 4), encoding, errors="surrogateescape").read()
    except UnicodeError:
        pass  # UTF-16 and UTF-32 want a byte-order mark
    except (LookupError, ValueError):
        known = "utf-8, utf-16, cp1252, cp1251, gbk or shift_jis"
        raise PltagError(f"{encoding!r} is no encoding; give a name such as {known}") from None


def _marked(start: bytes) -> str | None:
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    return "utf-8" if start.startswith(codecs.BOM_UTF8) else None


def _unmarked(start: bytes) -> str:
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return "iso2022_jp" if b"\x1b$B" in start and start.isascii() else "utf-8"


def _bytes(text: str) -> bytes:
    return text.encode("utf-8", "surrogateescape")


def _with_strays(line: str) -> str:
    return _UNDECODED.sub(lambda byte: _bytes(byte[0]).decode(WESTERN, "replace"), line)


def _repair(sample: str, valid: int, name: str, number: int) -> Callable[[str], str]:
    """How to read a file that is not all UTF-8; `valid` counts the UTF-8 characters before the sample."""
    stray = _UNDECODED.search(sample)
    assert stray
    number += sample.count("\n", 0, stray.start())
    page = None
    if valid + len(_DECODED.findall(sample)) < len(_UNDECODED.findall(sample)):
        page = recognise(_bytes(sample))

    def repair(line: str) -> str:
        if page is None:
            return _with_strays(line)
        # Files that were joined may mix the two.
        return line if page == WESTERN and not _UNDECODED.search(line) else _bytes(line).decode(page)

    start = max(sample.rfind(space, 0, stray.start()) for space in " \t\n,;") + 1
    word = _bytes(sample[start : stray.end() + 60].split()[0])
    shown = word.decode(page, "ignore") if page else _with_strays(word.decode("utf-8", "surrogateescape"))
    if page is None:
        how = "UTF-8 with stray bytes, which are read as Windows-1252"
    else:
        how = f"not UTF-8, so read as {'Windows-1252' if page == WESTERN else page}"
    log.warning("%s, line %d: %s, as in %r; if that is wrong, use --encoding", name, number, how, shown[:30])
    return repair


def _recognised(lines: Iterator[str], name: str, *, typed: bool) -> Iterator[str]:
    """Lines that were read as UTF-8, mended if they turn out not to be."""
    ahead: deque[str] = deque()
    number = valid = 0
    repair = None
    while line := ahead.popleft() if ahead else next(lines, ""):
        number += 1
        if not line.isascii():
            # A short line in a code page can be valid UTF-8 by chance, so the first is not judged alone.
            if repair is None and (not valid or _UNDECODED.search(line)):
                size = len(line) + sum(map(len, ahead))
                while not typed and size < _SAMPLE and (more := next(lines, "")):
                    ahead.append(more)
                    size += len(more)
                if _UNDECODED.search(sample := line + "".join(ahead)):
                    repair = _repair(sample, valid, name, number)
            if repair:
                try:
                    line = repair(line)
                except UnicodeError:
                    reason = "cannot decode the text; name its encoding with --encoding, or save it as UTF-8"
                    raise PltagError(reason, name, number) from None
            elif valid < _SAMPLE:
                valid += len(_DECODED.findall(line)) or 1
        yield line


def _checked(text: io.TextIOWrapper, name: str, *, strict: bool) -> Iterator[str]:
    number = 0
    wrong = f"this is not {text.encoding}; name its encoding with --encoding, or save it as UTF-8"
    try:
        while line := text.readline(MAX_LINE + 1):
            number += 1
            if len(line) > MAX_LINE:
                raise PltagError(f"the line is longer than {MAX_LINE:,} characters", name, number)
            if "\0" in line:
                raise PltagError("this is not a text file, or it needs --encoding", name, number)
            if strict and _UNDECODED.search(line):
                raise PltagError(wrong, name, number)
            yield line
    except UnicodeError:
        raise PltagError(f"cannot decode the text: {wrong}", name, max(number, 1)) from None


def decoded_lines(stream: Any, name: str, encoding: str | None) -> Iterator[str]:
    """The lines of a buffered stream, without their ends. A byte-order mark overrules `encoding`."""
    start = stream.peek(4096)[:4096]
    chosen = _marked(start) or encoding or _unmarked(start[:1024])
    if chosen == encoding and not codecs.lookup(chosen).name.startswith("utf"):
        as_utf8 = start.decode("utf-8", "surrogateescape")
        if _DECODED.search(as_utf8) and not _UNDECODED.search(as_utf8[:-3]):
            log.warning("%s is read as %s, as --encoding says, but it looks like UTF-8", name, encoding)
    guessing = encoding is None and chosen == "utf-8"
    text = io.TextIOWrapper(stream, chosen, errors="surrogateescape")
    try:
        lines = _checked(text, name, strict=not guessing)
        for line in _recognised(lines, name, typed=stream.isatty()) if guessing else lines:
            # Joined files keep their byte-order marks, and DOS ends a file with Ctrl-Z.
            yield line.rstrip("\n\x1a").lstrip("\ufeff")
    finally:
        if not stream.closed:
            text.detach()
