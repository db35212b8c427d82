"""Workers on a Dask cluster, for `pltag.plumbing.parallel`."""

import logging
import threading
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from distributed import Client, KilledWorker, WorkerPlugin, get_worker
from distributed.comm import CommClosedError

from pltag.errors import PltagError

CONNECT_SECONDS = 10


class _HeldModel(WorkerPlugin):
    """The scheduler hands a plugin to each worker once, also to one that joins or restarts later."""

    def __init__(self, model: Any) -> None:
        self.kind, self.data = type(model), model.to_bytes()

    def setup(self, worker: Any) -> None:
        self.model: Any = None  # loaded by the first task, so that the worker's heartbeat is not held up
        self.lock = threading.Lock()


def _work(plugin: str, function: Callable[[Any, Any], Any], batch: Any) -> Any:
    held: Any = get_worker().plugins[plugin]
    with held.lock:  # a worker's threads share the model
        if held.model is None:
            held.model = held.kind.from_bytes(held.data)
        return function(held.model, batch)


@contextmanager
def connect(
    function: Callable[[Any, Any], Any], model: Any, address: str
) -> Iterator[tuple[Callable[[Any], Any], Callable[[], int]]]:
    """A way to submit a batch to the scheduler at `address`, and a count of its workers."""
    if not address.strip():
        raise PltagError("the scheduler's address is empty")
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise PltagError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    # The client logs a traceback when it loses its scheduler; the error below says it in one line.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    plugin = f"pltag-{uuid.uuid4().hex}"

    def submit(batch: Any) -> Any:
        # Bound in advance, or Dask would search the batch for keys and tasks, and rebuild its tuples.
        return client.submit(partial(_work, plugin, function, batch), key=f"pltag-{uuid.uuid4().hex}")

    try:
        client.register_plugin(_HeldModel(model), name=plugin)
        if not client.nthreads():
            logging.getLogger("pltag").warning("waiting for a worker to join %s", address)
        yield submit, lambda: max(1, len(client.nthreads()))
    except KilledWorker:
        raise PltagError("one batch killed several workers in turn, perhaps for lack of memory") from None
    except (CancelledError, CommClosedError):
        raise PltagError(f"lost the Dask scheduler at {address}") from None
    finally:
        if client.status == "running":
            with suppress(OSError, ValueError):
                client.unregister_worker_plugin(plugin)
        client.close()
