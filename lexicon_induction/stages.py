"""The results of long stages, kept in a folder so that a later run need not repeat them."""

import hashlib
import logging
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from pltag.errors import PltagError
from pltag.plumbing import archive
from pltag.plumbing.files import StrPath, atomic_write

Fields = dict[str, Any]  # arrays, and what JSON can hold
_KIND, _VERSION = "pltag stage", 1
log = logging.getLogger("pltag")


def identity(*inputs: Any) -> str:
    """A name for what a stage was made from: bytes, arrays, and anything with a stable `repr`."""
    digest = hashlib.sha256()
    for item in inputs:
        digest.update(item.tobytes() if isinstance(item, np.ndarray) else repr(item).encode())
    return digest.hexdigest()[:16]


def checkpoint_of(name: str) -> str:
    """The name under which a stage keeps its work so far."""
    return f"{name}-checkpoint"


class Stages:
    """A name holds the `identity` of the inputs, so a stale stage is never read. No folder keeps none."""

    def __init__(self, folder: StrPath | None) -> None:
        self.folder = None if folder is None else Path(folder)
        if self.folder:
            try:
                self.folder.mkdir(parents=True, exist_ok=True)
            except OSError as error:
                raise PltagError(f"cannot keep the stages there: {error.strerror}", folder) from None

    def read(self, name: str) -> Fields | None:
        """What was kept under this name, if anything."""
        if not self.folder or not (path := self.folder / f"{name}.stage").exists():
            return None
        header, arrays = archive.unpack(archive.read_bytes(path), _KIND, _VERSION, path)
        return header["fields"] | arrays

    def write(self, name: str, fields: Fields) -> None:
        """Keep a result, in place of the checkpoint that led to it."""
        if self.folder:
            arrays = {key: value for key, value in fields.items() if isinstance(value, np.ndarray)}
            rest = {key: value for key, value in fields.items() if key not in arrays}
            with atomic_write(self.folder / f"{name}.stage", binary=True) as file:
                file.write(archive.pack(_KIND, _VERSION, {"fields": rest}, arrays, compress=False))
            (self.folder / f"{checkpoint_of(name)}.stage").unlink(missing_ok=True)

    def kept(self, name: str, make: Callable[[], Fields]) -> Fields:
        """The kept result, or else a new one, which is then kept."""
        fields = self.read(name)
        if fields is None:
            self.write(name, fields := make())
        return fields
