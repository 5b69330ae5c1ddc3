"""Keep Python's garbage collector from slowing the work, which makes many objects that last."""

import atexit
import gc
from collections.abc import Iterator
from contextlib import contextmanager

_OBJECTS_PER_COLLECTION = 100_000
"""At Python's usual 700, collecting takes a fifth of the time of the imports."""


def collect_seldom() -> None:
    """Collect garbage seldom, and not at exit. Call this only in a process of our own."""
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    atexit.register(gc.freeze)


@contextmanager
def collector_paused() -> Iterator[None]:
    """Pause the garbage collector, which would double the time taken to build a large model."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
