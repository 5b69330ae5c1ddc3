"""What the runs of a study have in common: compiled fields, and worker processes.

A short run would spend half of its time on building its model and starting its worker. Neither
affects its outcome.
"""

import hashlib
import json
import pickle
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from shalewater import api
from shalewater.document.core.format import FlatDocument
from shalewater.plan.assemble import Origin
from shalewater.program.data.program import Program
from shalewater.results.types import Decisions
from shalewater.solver.methods.least_shut_in import FreedField
from shalewater.solver.processes.pool import ReusablePool

_MOST_BYTES = 2**28
"""Beyond this much, the compiled fields that were used longest ago are dropped."""
_BUILDING = threading.Lock()
"""Neither Pyomo nor a plugin promises that two threads may build at once."""


class CompiledField(NamedTuple):
    program: Program
    origin: Origin
    """It records no scenario and no options."""
    waited: float
    """The seconds spent waiting for other runs to build, which no time limit counts."""


class Reuse:
    """The compiled fields and the idle workers of one study. Its threads share it."""

    def __init__(self) -> None:
        self._fields: dict[bytes, bytes] = {}  # pickled, so that each run gets its own copy
        self._pools: dict[int, list[ReusablePool]] = defaultdict(list)  # by size
        self._lock = threading.Lock()
        self.full = False
        """Whether a field has been dropped for lack of room."""

    def compiled(
        self, document: FlatDocument, given: Decisions | None, tick: Callable[[], None]
    ) -> CompiledField:
        """Return the field compiled for the periods that follow any `past` in `given`."""
        past = given if given and "past" in given else None
        key = hashlib.sha256(json.dumps([document, past]).encode()).digest()
        queued, waited = time.time(), 0.0
        if (stored := self._recall(key)) is None:
            with _BUILDING:
                tick()
                waited = time.time() - queued
                if (stored := self._recall(key)) is None:  # the last thread may have built it
                    model, program = api.compile_field(api.load(document), past, tick)
                    stored = pickle.dumps((program, Origin.of(model, {}, past or {})))
                    self._remember(key, stored)
        program, origin = pickle.loads(stored)
        return CompiledField(program, origin, waited)

    def freed(
        self, document: FlatDocument, given: Decisions | None, tick: Callable[[], None]
    ) -> FreedField | None:
        """Return the field compiled as `compiled` does, with its nodes free to be shut in."""
        with _BUILDING:
            return api.free_shut_ins(api.load(document), given, tick)

    def _recall(self, key: bytes) -> bytes | None:
        with self._lock:
            if key in self._fields:
                self._fields[key] = self._fields.pop(key)
            return self._fields.get(key)

    def _remember(self, key: bytes, stored: bytes) -> None:
        with self._lock:
            self._fields[key] = stored
            while sum(map(len, self._fields.values())) > _MOST_BYTES:
                del self._fields[next(iter(self._fields))]
                self.full = True

    @contextmanager
    def workers(self, count: int) -> Iterator[ReusablePool]:
        """Lend a pool of `count` workers to one run."""
        with self._lock:
            idle = self._pools[count]
            pool = idle.pop() if idle else ReusablePool(count)
        try:
            pool.renew()
            yield pool
        finally:
            pool.stop()
            idle.append(pool)

    def close(self) -> None:
        """End the workers. No run may be under way."""
        for pools in self._pools.values():
            for pool in pools:
                pool.close()
