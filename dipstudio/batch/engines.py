"""Where the files of a batch are worked on: this machine's cores, or a Dask cluster."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from dipstudio.batch.task import Product, Task
from dipstudio.core.errors import Error
from dipstudio.core.image import Image
from dipstudio.core.parallel import CORES
from dipstudio.core.progress import checkpoint
from dipstudio.formats.guard import one_line

BYTES_PER_SAMPLE = 32  # what a step is taken to need: a few copies of the picture in float
CONNECT_SECONDS = 10
POLL_SECONDS = 0.05
_MOST_IN_FLIGHT = 256


class ClusterLost(Error):
    """No file is to blame, and none can follow."""


class Budget:
    """Bytes that threads share. A need greater than all of them is met when it is alone."""

    def __init__(self, total: int) -> None:
        self.total = total
        self._held: dict[int, int] = {}
        self._changed = threading.Condition()

    def hold(self, need: Callable[[], int]) -> None:
        """Give back this thread's bytes, and wait until it can have `need()`."""
        with self._changed:
            self.release()
            while self._held and sum(self._held.values()) + need() > self.total:
                checkpoint()
                self._changed.wait(POLL_SECONDS)
            self._held[threading.get_ident()] = need()

    def release(self) -> None:
        with self._changed:
            self._held.pop(threading.get_ident(), None)
            self._changed.notify_all()


@dataclass(frozen=True)
class Engine:
    """`width` files are in hand at once. `need` is the memory to hold for a file of some size."""

    width: int
    need: Callable[[int], int]
    process: Callable[[bytes, str], Product]


@contextmanager
def local(task: Task, budget: Budget, jobs: int | None) -> Iterator[Engine]:
    """Threads, which also work in a frozen program: the operations and codecs free the GIL.

    A picture's size shows only once it is decoded. Until then it is taken to be as large as the
    last one, and the very first is decoded alone.
    """
    latest = budget.total

    def admit(image: Image) -> None:
        nonlocal latest
        latest = need = image.pixels.size * BYTES_PER_SAMPLE
        budget.hold(lambda: need)

    def process(data: bytes, name: str) -> Product:
        return task.process(data, name, admit)

    yield Engine(jobs or CORES, lambda size: max(latest, size), process)


@contextmanager
def cluster(task: Task, address: str, jobs: int | None) -> Iterator[Engine]:
    """Files travel to the workers and results come back, so they need no shared disk.

    Only this machine writes, and so a task that is run again after a worker's death does no harm.
    """
    try:
        import dask
        import distributed
    except ImportError:
        raise Error('a cluster needs Dask: pip install "dipstudio[cluster]"') from None
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise Error(f"cannot reach a Dask scheduler at {address} ({one_line(error)})") from None
    sending_files = dask.config.set({"distributed.admin.large-graph-warning-threshold": "1TB"})
    with distributed.utils.silence_logging_cmgr(logging.CRITICAL), sending_files, client:
        try:
            client.wait_for_workers(1, timeout=CONNECT_SECONDS)
        except TimeoutError:
            raise Error(f"the Dask scheduler at {address} has no workers") from None
        # Unlike scattered data, the result of a call is made again if its worker dies.
        shared = client.submit(_first, [task], pure=False)

        def process(data: bytes, name: str) -> Product:
            try:
                future = client.submit(Task.process, shared, data, name, pure=False)
                ended = threading.Event()
                future.add_done_callback(lambda _: ended.set())
                while not ended.wait(POLL_SECONDS) and client.status == "running":
                    checkpoint()
                if client.status == "running":
                    return future.result()
            except distributed.KilledWorker:
                raise Error("every worker that took it died, perhaps out of memory") from None
            except Exception:
                if client.status == "running":
                    raise
            raise ClusterLost(f"the connection to the scheduler at {address} is lost")

        width = min(2 * sum(client.nthreads().values()), _MOST_IN_FLIGHT)
        yield Engine(jobs or width, lambda size: 4 * size, process)


def _first(items: list[Any]) -> Any:
    return items[0]
