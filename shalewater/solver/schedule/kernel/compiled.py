"""The inner loop's three entries, as Python at first and compiled as soon as that is done."""

from __future__ import annotations

import hashlib
import inspect
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

from shalewater.solver.schedule.kernel import arrays, loop, moves, shapes, timing

_MODULES = (arrays, timing, moves, shapes, loop)
Entry = Callable[..., Any]


class Kernel:
    """Compiling takes seconds, once for each installation, so no first plan waits for it."""

    def __init__(self) -> None:
        self.load: Entry = loop.load
        self.measure: Entry = loop.measure
        self.advance: Entry = loop.advance
        self.compiled = False
        self._thread: threading.Thread | None = None

    def compile(self, examples: dict[str, tuple[Any, ...]]) -> None:
        """Begin, for arguments of the same types as each entry's in `examples`."""
        if self._thread is None:
            self._thread = threading.Thread(target=self._compile, args=[examples])
            self._thread.start()

    def wait(self, seconds: float | None = None) -> None:
        if self._thread:
            self._thread.join(seconds)

    def _compile(self, examples: dict[str, tuple[Any, ...]]) -> None:
        import numba  # slow to import, and small fields never need it
        from numba.extending import register_jitable

        # Nothing is allocated, and counting references to the arrays would take most of the time.
        options = {"error_model": "numpy", "_nrt": False}
        for module in _MODULES:
            for _, function in inspect.getmembers(module, inspect.isfunction):
                if function.__module__ == module.__name__:
                    register_jitable(forceinline=True, no_cfunc_wrapper=True, **options)(function)
        for name, entry in _entries().items():
            try:
                dispatcher = numba.njit(cache=True, no_cfunc_wrapper=True, **options)(entry)
            except RuntimeError:  # no folder for the cache can be written
                dispatcher = numba.njit(**options)(entry)
            dispatcher.compile((numba.typeof(examples[name]),))
            dispatcher.disable_compile()
            setattr(self, name, lambda *arguments, run=dispatcher: run(arguments))
        self.compiled = True


def _entries() -> dict[str, Entry]:
    # Numba's cache watches only an entry's own file and closure, so that holds the others' digest.
    sources = b"".join(Path(inspect.getfile(module)).read_bytes() for module in _MODULES)
    digest = int.from_bytes(hashlib.sha256(sources).digest()[:7])

    def load(arguments: Any) -> Any:
        _ = digest
        loop.load(*arguments)

    def measure(arguments: Any) -> Any:
        _ = digest
        loop.measure(*arguments)

    def advance(arguments: Any) -> Any:
        _ = digest
        return loop.advance(*arguments)

    return {"load": load, "measure": measure, "advance": advance}


KERNEL = Kernel()
