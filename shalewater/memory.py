"""Decide when garbage is collected, and when freed memory goes back to the system."""

import ctypes
import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager

MALLOC_SETTINGS = {"MALLOC_MMAP_THRESHOLD_": str(2**20), "MALLOC_TRIM_THRESHOLD_": str(2**25)}
"""With these in its environment, a process on glibc gives back each large array that it frees."""


@contextmanager
def collector_paused() -> Iterator[None]:
    """Pause the garbage collector, which slows imports and doubles the time of a large build."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def give_back() -> None:
    """Collect all garbage, and return to the system what glibc would otherwise keep."""
    gc.collect()
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
