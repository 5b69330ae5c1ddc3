"""The inner loop's three entries, as Python at first and compiled as soon as that is done."""

from __future__ import annotations

import hashlib
import inspect
import re
import threading
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from shalewater import files
from shalewater.errors import InputError
from shalewater.solver.schedule.kernel import arrays, features, metropolis, moves, timing

_MODULES = (arrays, timing, moves, features, metropolis)
_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
"""Nothing is allocated, and counting references to the arrays would take most of the time."""
NOT_COMPILED = "Numba could not compile the schedule search"
Entry = Callable[..., Any]


class Kernel:
    """Compiling takes seconds, once for each installation, so no first plan waits for it."""

    def __init__(self) -> None:
        self.load: Entry = metropolis.load
        self.measure: Entry = metropolis.measure
        self.advance: Entry = metropolis.advance
        self.compiled = False
        self.warn: Callable[[str], None] = warnings.warn
        """Is told, from the compiler's thread, what went wrong there."""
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
        try:
            import numba  # slow to import, and small fields never need it

            _register_functions()
            for name, entry in _entries().items():
                dispatcher = self._dispatcher(entry, (numba.typeof(examples[name]),))
                dispatcher.disable_compile()
                setattr(self, name, lambda *arguments, run=dispatcher: run(arguments))
            self.compiled = True
        except Exception as error:
            self.warn(
                f"{NOT_COMPILED}, so it runs far more slowly and may find a worse plan "
                f"({_brief(error)})"
            )

    def _dispatcher(self, entry: Entry, signature: tuple[Any, ...]) -> Any:
        """Return the compiled entry, from Numba's cache if that can be used."""
        import numba

        try:
            return _cached(entry, signature)
        except Exception as error:  # if the cache was not the cause, this fails too
            dispatcher = numba.njit(**_OPTIONS)(entry)
            dispatcher.compile(signature)
            self.warn(
                "Numba's cache could not be used, so the schedule search was compiled again; if "
                "this goes on, set NUMBA_CACHE_DIR to a folder that can be written "
                f"({type(error).__name__})"
            )
            return dispatcher


def _register_functions() -> None:
    from numba.extending import register_jitable

    for module in _MODULES:
        for _, function in inspect.getmembers(module, inspect.isfunction):
            if function.__module__ == module.__name__:
                register_jitable(forceinline=True, **_OPTIONS)(function)


def _cached(entry: Entry, signature: tuple[Any, ...]) -> Any:
    """Load or compile an entry, and rebuild its files in the cache if they are damaged.

    Numba would run damaged machine code as it is, so a checksum is kept beside its files.
    """
    import numba

    dispatcher = numba.njit(cache=True, **_OPTIONS)(entry)
    folder = Path(dispatcher.stats.cache_path)
    name = f"{Path(inspect.getfile(entry)).stem}.{re.sub('[<>]', '', entry.__qualname__)}"
    record = folder / f"{name}.sha256"

    def stored() -> list[Path]:
        return sorted(folder.glob(f"{name}-*.nb[ic]"))

    def checksum() -> bytes:
        return hashlib.sha256(b"".join(each.read_bytes() for each in stored())).digest()

    def discard() -> None:
        for each in stored():
            files.remove(each)

    intact = False
    with suppress(OSError):
        intact = record.read_bytes() == checksum()
    if not intact:
        discard()
    try:
        dispatcher.compile(signature)
    except Exception:
        discard()
        raise
    if dispatcher.stats.cache_misses:
        with suppress(OSError, InputError):  # another worker is writing the same files
            files.write_atomically(record, checksum())
    return dispatcher


def _brief(error: Exception) -> str:
    return ": ".join([type(error).__name__, *str(error).strip().splitlines()[:1]])


def _entries() -> dict[str, Entry]:
    # Numba's cache watches only an entry's own file and closure, so that holds the others' digest.
    sources = b"".join(Path(inspect.getfile(module)).read_bytes() for module in _MODULES)
    digest = int.from_bytes(hashlib.sha256(sources).digest()[:7])

    def load(arguments: Any) -> Any:
        _ = digest
        metropolis.load(*arguments)

    def measure(arguments: Any) -> Any:
        _ = digest
        metropolis.measure(*arguments)

    def advance(arguments: Any) -> Any:
        _ = digest
        return metropolis.advance(*arguments)

    return {"load": load, "measure": measure, "advance": advance}


KERNEL = Kernel()
