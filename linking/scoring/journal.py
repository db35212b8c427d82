"""Resuming an interrupted job from a journal of the batches that it had scored.

The journal holds results, not output. A second run replays them for as long as its batches are the same,
and writes its output from the start, so that no row can be lost or repeated in any format.
"""

import glob
import hashlib
import json
import logging
import os
import zlib
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from typing import IO, Any

import numpy as np

from linking.theory.difficulty import FLAGS, Scored
from pltag.errors import PltagError
from pltag.plumbing.files import is_stream, opener_like

_MAGIC = b"pltag journal "
VERSION = 1
log = logging.getLogger("pltag")


def _digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()


class Journal:
    """A first line that identifies the job, then one line per batch: a checksum, and the results as JSON."""

    def __init__(self, file: IO[bytes], path: Path, job: Any) -> None:
        self.file, self.path = file, path
        header = _MAGIC + f"{VERSION} {_digest(job)}\n".encode()
        file.seek(0)
        found = file.readline(len(header))
        if not _MAGIC.startswith(found[: len(_MAGIC)]):
            raise PltagError("this file is in the way of the job's journal; move it", path)
        if found != header:
            if found:
                log.warning("%s was left by another model or other options; starting afresh", path)
            file.truncate(0)
            file.write(header)
            file.flush()
        self.start = len(header)

    def through(
        self, batches: Iterator[list[str]], score: Callable[[Iterable[list[str]]], Iterator[list[Scored]]]
    ) -> Iterator[list[Scored]]:
        """The results of each batch: from the journal while it has them, and then from `score`."""
        end, done = self.file.seek(self.start), 0
        batch = next(batches, None)
        while batch and (results := _decoded(self.file.readline(), batch)):
            yield results
            end, done, batch = self.file.tell(), done + len(batch), next(batches, None)
        if done:
            log.info("resuming after %s sentences, from %s", f"{done:,}", self.path)
        self.file.truncate(end)
        sent: deque[list[str]] = deque()

        def remaining() -> Iterator[list[str]]:
            for each in chain([batch] if batch else [], batches):
                sent.append(each)
                yield each

        for results in score(remaining()):
            self.file.write(_encoded(results, sent.popleft()))
            self.file.flush()
            yield results


def _encoded(results: list[Scored], batch: list[str]) -> bytes:
    fields = [(each.values, each.flags, each.problem, each.tables) for each in results]
    body = json.dumps([_digest(batch), fields], default=lambda value: value.tolist()).encode()
    return b"%08x %s\n" % (zlib.crc32(body), body)


def _decoded(line: bytes, batch: list[str]) -> list[Scored]:
    """The line's results; none if it is torn, damaged or of other sentences."""
    body = line[9:-1]
    if not body or line != b"%08x %s\n" % (zlib.crc32(body), body):
        return []
    digest, fields = json.loads(body)
    if digest != _digest(batch):
        return []
    return [
        Scored(
            words=sentence.split(),
            values=np.array(values, float).reshape(len(values), -1 if values else 0),
            flags=np.array(flags, bool).reshape(-1, len(FLAGS)),
            problem=problem,
            tables=tables,
        )
        for sentence, (values, flags, problem, tables) in zip(batch, fields, strict=True)
    ]


@contextmanager
def journal_for(outputs: list[Path], job: Any) -> Iterator[Journal | None]:
    """The journal beside the first output that is a file. It is removed once the job is done."""
    files = [path for path in outputs if not is_stream(path)]
    if not files:
        yield None
        return
    path = files[0].resolve().with_name(files[0].resolve().name + ".resume")
    try:
        file = open(path, "a+b", opener=opener_like(files[0]))  # noqa: SIM115
    except OSError as error:
        raise PltagError(f"cannot write it: {str(error.strerror).lower()}", files[0]) from None
    with file:
        _lock(file, files[0])
        killed_before = file.tell() > 0
        journal = Journal(file, path, job)
        for output in map(Path.resolve, files if killed_before else []):
            for draft in output.parent.glob(f".{glob.escape(output.name)}.*.tmp"):
                if draft.name[len(output.name) + 2 : -4].isdigit():
                    draft.unlink()
        try:
            yield journal
        except BaseException:
            if file.seek(0, os.SEEK_END) > journal.start:
                log.warning("stopped; the same command will resume from %s", path)
            else:
                file.close()
                path.unlink(missing_ok=True)
            raise
    path.unlink(missing_ok=True)


def _lock(file: IO[bytes], output: Path) -> None:
    if os.name != "posix":
        return
    import fcntl

    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise PltagError("another job is writing it", output) from None
    except OSError:
        pass  # some network file systems have no locks
