"""The two places where runs are carried out: this machine, and a Dask cluster."""

import json
import queue
import secrets
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from itertools import takewhile

from shalewater.errors import InputError
from shalewater.studies.engine.execute import CancelledError, execute, failure
from shalewater.studies.engine.reuse import Reuse
from shalewater.studies.engine.run import Run

Executor = Callable[[Mapping[str, Run], Sequence[Run]], Iterator[tuple[str, str]]]
"""It takes runs by their keys, and yields each key with its outcome in JSON as the run ends.

It also takes runs that will come later, whose models it may build while it has a core to spare.
"""

_CONNECT_SECONDS = 10
"""The wait for a scheduler. The wait for its first worker is three times as long."""
_WAKE_SECONDS = 0.2
"""The time between checks for Ctrl-C, which does not end a wait on Windows."""


@contextmanager
def local(workers: int) -> Iterator[Executor]:
    """Yield an executor that carries out `workers` runs at once on this machine."""
    stopped, reuse = threading.Event(), Reuse()

    def tick() -> None:
        if stopped.is_set():
            raise CancelledError

    def build_ahead(runs: Sequence[Run]) -> None:
        with suppress(Exception):  # the run itself will report it
            for run in takewhile(lambda _: not reuse.full, runs):
                reuse.compiled(run.document, run.given, tick)

    def carry_out(runs: Mapping[str, Run], later: Sequence[Run]) -> Iterator[tuple[str, str]]:
        def one(key: str) -> tuple[str, str]:
            return key, execute(runs[key].to_json(), tick, reuse)

        ended: queue.Queue[Future[tuple[str, str]]] = queue.Queue()
        for key in runs:
            threads.submit(one, key).add_done_callback(ended.put)
        if later and 0 < len(runs) < workers:
            threads.submit(build_ahead, later)
        for _ in runs:
            yield _next(ended).result()

    threads = ThreadPoolExecutor(workers)
    try:
        yield carry_out
    finally:
        stopped.set()
        with closing(reuse):
            threads.shutdown(cancel_futures=True)


def _next(ended: queue.Queue[Future[tuple[str, str]]]) -> Future[tuple[str, str]]:
    while True:
        with suppress(queue.Empty):
            return ended.get(timeout=_WAKE_SECONDS)


@contextmanager
def cluster(address: str) -> Iterator[Executor]:
    """Yield an executor that sends runs to the Dask scheduler at `address`."""
    try:
        import distributed
    except ImportError:
        raise InputError(
            "a scheduler needs Dask; install shalewater with its extra `dask`"
        ) from None
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from error

    def carry_out(runs: Mapping[str, Run], _: Sequence[Run]) -> Iterator[tuple[str, str]]:
        # The scheduler gives a lost worker's runs to the others.
        name = f"shalewater-{secrets.token_hex(4)}"
        keys = {
            client.submit(execute, run.to_json(), key=f"{name}-{key}"): key
            for key, run in runs.items()
        }
        for future in distributed.as_completed(keys, loop=client.loop):
            try:
                text = str(future.result())
            except Exception as error:  # the run killed its workers, or they lack shalewater
                text = json.dumps(vars(failure(error)))
            yield keys[future], text

    with closing(client):
        try:
            client.wait_for_workers(1, timeout=3 * _CONNECT_SECONDS)
        except TimeoutError:
            raise InputError(f"the Dask scheduler at {address} has no workers") from None
        yield carry_out
