"""Linking functions that users write: finding them by name, and checking what they give."""

import hashlib
import importlib
import inspect
import math
import os
import runpy
import sys
import traceback
from collections.abc import Callable
from functools import lru_cache, reduce
from pathlib import Path
from typing import Any

import numpy as np

from linking.theory.functions import BUILT_IN, Linking
from pltag.errors import PltagError
from pltag.record.token import Record, each


def name_of(linking: Linking) -> str:
    """What to call a linking function in a report."""
    return linking if isinstance(linking, str) else getattr(linking, "__name__", type(linking).__name__)


def _described(error: BaseException, name: str, doing: str) -> PltagError:
    """An error in the user's code as one line, with the place where that code was."""
    ours = tuple(str(Path(__file__).parents[2] / package) + os.sep for package in ("linking", "pltag"))
    frames = [f for f in traceback.extract_tb(error.__traceback__) if not f.filename.startswith((*ours, "<"))]
    own = [f for f in frames if f.filename == frames[0].filename and "importlib" not in f.filename]
    reason = f"the linking function {name} {doing}: {type(error).__name__}: {error}"
    return PltagError(reason, own[-1].filename, own[-1].lineno) if own else PltagError(reason)


@lru_cache(maxsize=8)
def _names_in(file: Path, source: bytes) -> dict[str, Any]:
    """A file's global names. It is run again only if its `source` has changed."""
    sys.path.insert(0, str(file.parent))  # for the modules beside it, as when it is run as a script
    try:
        return runpy.run_path(str(file), run_name=f"pltag_linking_{file.stem}")
    finally:
        sys.path.remove(str(file.parent))


def resolve(linking: Linking) -> Callable[[Record], Any]:
    """The function itself, or the one that MODULE:FUNCTION names. The working folder is searched first."""
    if callable(linking):
        return linking
    module, _, function = str(linking).rpartition(":")
    if not (module and function):
        choices = ", ".join(map(repr, BUILT_IN))
        raise PltagError(f"the linking function is {choices} or MODULE:FUNCTION, not {linking!r}")
    file = Path(module if module.endswith(".py") else module.replace(".", os.sep) + ".py").resolve()
    if module.endswith(".py") and not file.is_file():
        raise PltagError("there is no such file", module)
    sys.path.append(os.getcwd())
    try:
        found = (
            _names_in(file, file.read_bytes()) if file.is_file() else vars(importlib.import_module(module))
        )
    except Exception as error:
        raise _described(error, linking, "cannot be loaded") from error
    finally:
        sys.path.pop()
    first, *rest = function.split(".")
    chosen: Any = reduce(lambda owner, name: getattr(owner, name, None), rest, found.get(first))
    if not callable(chosen):
        raise PltagError(f"{module} has no function {function!r}")
    return chosen


def fingerprint(linking: Linking) -> str:
    """Changes with the file that holds a user's function, so that no job resumes with another one."""
    try:
        file = inspect.getfile(resolve(linking))
        return hashlib.sha256(Path(file).read_bytes()).hexdigest()
    except (TypeError, OSError):
        return os.urandom(8).hex()


def _pair(result: Any, record: Record, name: str) -> tuple[float, float]:
    try:
        integration, discard = map(float, result if np.ndim(result) else (result, 0))
        if math.isfinite(integration + discard) and (not np.ndim(result) or isinstance(result, tuple | list)):
            return integration, discard
    except (TypeError, ValueError):
        pass
    raise PltagError(
        f"the linking function {name} must give a finite number, or two (integration, discard); "
        f"at {record.token!r}, token {record.position}, it gave {' '.join(repr(result).split())[:60]}"
    )


def costs(linking: Linking, function: Callable[[Record], Any], batch: Record) -> np.ndarray:
    """Integration and discard, each for every sentence, by one call for each token."""
    found = []
    for record in each(batch):
        try:
            result = function(record)
        except Exception as error:
            if callable(linking):  # its author is at a Python prompt, and wants the traceback
                raise
            raise _described(error, linking, f"failed at {record.token!r}") from error
        found.append(_pair(result, record, name_of(linking)))
    return np.array(found).T
