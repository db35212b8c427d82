"""Progress: a line now and then through the logger, or a bar on the command's terminal."""

import logging
import sys
from collections.abc import Iterable, Iterator, Sized
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import chain
from time import monotonic
from typing import TypeVar

T = TypeVar("T")
BAR_AFTER = 2.0  # seconds
LINE_EVERY = 30.0
log = logging.getLogger("pltag")
_bars = ContextVar("bars", default=False)


@contextmanager
def bars() -> Iterator[None]:
    """Within the block, draw a bar if standard error is a terminal. That is for the command to decide."""
    token = _bars.set(True)
    try:
        yield
    finally:
        _bars.reset(token)


def track(iterable: Iterable[T], description: str, total: int | None = None) -> Iterator[T]:
    """The items of `iterable`, counted as they pass. Do not use it while printing results to a terminal."""
    if total is None and isinstance(iterable, Sized):
        total = len(iterable)
    terminal, items = _bars.get() and sys.stderr.isatty(), iter(iterable)
    due = monotonic() + (BAR_AFTER if terminal else LINE_EVERY)
    for done, item in enumerate(items):
        if monotonic() >= due:
            if terminal:
                yield from _with_bar(chain([item], items), description, done, total)
                return
            log.info("%s: %s", description, f"{done:,} of {total:,}" if total else f"{done:,}")
            due = monotonic() + LINE_EVERY
        yield item


def _with_bar(items: Iterator[T], description: str, done: int, total: int | None) -> Iterator[T]:
    from rich import progress
    from rich.console import Console

    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeRemainingColumn() if total else progress.TimeElapsedColumn(),
    )
    console = Console(stderr=True)
    # Rich would reroute standard output through the bar's console, and expand the tabs of a table.
    with progress.Progress(
        *columns, console=console, transient=True, redirect_stdout=False, refresh_per_second=4
    ) as bar:
        task = bar.add_task(description, total=total, completed=done)
        for item in items:
            yield item
            bar.advance(task)
