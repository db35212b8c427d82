"""Running a function over batches of sentences, in order: here, on several cores, or on a cluster."""

import os
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import chain, islice
from typing import Any, TypeVar

from pltag.errors import PltagError

B = TypeVar("B")
R = TypeVar("R")
# Starts one batch and returns its future; and says how many batches can run at once just now.
Pool = tuple[Callable[[Any], Any], Callable[[], int]]

_AHEAD = 2  # batches under way per worker, which is as many as loky queues
_ONE_THREAD = dict.fromkeys(
    (f"{library}_NUM_THREADS" for library in ("OMP", "OPENBLAS", "MKL", "NUMBA")), "1"
) | {"VECLIB_MAXIMUM_THREADS": "1"}
_model: Any = None  # set in worker processes only


def batched(items: Iterable[B], size: int) -> Iterator[list[B]]:
    """Lists of `size` items; the last may be shorter."""
    rest = iter(items)
    while batch := list(islice(rest, size)):
        yield batch


def map_batches(
    function: Callable[[Any, B], R],
    model: Any,
    batches: Iterable[B],
    *,
    jobs: int = 1,
    scheduler: str | None = None,
) -> Iterator[R]:
    """`function(model, batch)` for each batch, in order, reading only a few batches ahead.

    `jobs` is the number of processes, with 0 or -1 for one per core; `scheduler` is the address of a Dask
    scheduler to use instead. Each worker receives the model once.
    """
    if jobs < -1:
        raise PltagError(f"jobs must be 1 or more, or 0 for every core, not {jobs}")
    rest = iter(batches)
    first = list(islice(rest, 0 if jobs == 1 else 2))
    if scheduler is None and len(first) < 2:  # a single batch is done before a worker has started
        yield from (function(model, batch) for batch in chain(first, rest))
        return
    if scheduler is None:
        pool = _processes(function, model, jobs)
    else:
        try:
            from pltag.plumbing.cluster import connect
        except ImportError:
            raise PltagError("a scheduler needs Dask: pip install 'pltag[cluster]'") from None
        pool = connect(function, model, scheduler)
    with pool as (submit, workers):
        pending: deque[Any] = deque()
        for batch in chain(first, rest):
            pending.append(submit(batch))
            while len(pending) >= _AHEAD * workers():
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()


@contextmanager
def _processes(function: Callable[[Any, B], R], model: Any, jobs: int) -> Iterator[Pool]:
    # Unlike multiprocessing, loky can send a lambda, and does not run the user's script again in each worker.
    from joblib.externals import loky

    count = jobs if jobs > 0 else loky.cpu_count()
    start = (type(model), model.to_bytes(), os.getpid())
    pool = loky.ProcessPoolExecutor(count, initializer=_start_worker, initargs=start, env=_ONE_THREAD)
    latest: deque[Any] = deque(maxlen=1)

    def submit(batch: B) -> Any:
        latest.append(pool.submit(_work, function, batch))
        return latest[0]

    try:
        yield submit, lambda: count
    except loky.BrokenProcessPool:
        raise PltagError("a worker process died, perhaps for lack of memory; try fewer jobs") from None
    finally:
        for _ in range(100):  # loky's manager fails if it is stopped before it has queued every batch
            if all(future.running() or future.done() for future in latest):
                break
            time.sleep(0.01)
        pool.shutdown(kill_workers=True)


def _start_worker(kind: Any, data: bytes, parent: int) -> None:
    import signal

    global _model
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches every process; the parent deals with it
    threading.Thread(target=_leave_with, args=(parent,), daemon=True).start()
    _model = kind.from_bytes(data)


def _leave_with(parent: int) -> None:
    """A parent that is killed cannot stop its workers, so they look out for it."""
    while os.name == "nt" or os.getppid() == parent:
        time.sleep(1)
    os._exit(1)


def _work(function: Callable[[Any, B], R], batch: B) -> R:
    return function(_model, batch)
