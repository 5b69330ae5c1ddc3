"""Compile the kernel with Numba in a background thread, and run it as Python meanwhile."""

import hashlib
import inspect
import logging
import re
import threading
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from shalewater import files
from shalewater.errors import InputError
from shalewater.solver.schedule.kernel import arrays, features, metropolis, moves, screening, timing

logger = logging.getLogger(__name__)

_MODULES = (arrays, timing, moves, features, screening, metropolis)
_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
"""Nothing is allocated, and counting references to the arrays would take most of the time."""
NOT_COMPILED = "Numba could not compile the schedule search"
EntryPoint = Callable[..., Any]


class Kernel:
    """The kernel's three entry points. Compiling takes seconds, so no first plan waits for it."""

    def __init__(self) -> None:
        self.load: EntryPoint = metropolis.load
        self.all_features: EntryPoint = metropolis.all_features
        self.advance: EntryPoint = metropolis.advance
        self.compiled = False
        self.warn: Callable[[str], None] = warnings.warn  # called from the compiler's thread
        self._thread: threading.Thread | None = None

    def compile(self, examples: dict[str, tuple[Any, ...]]) -> None:
        """Start to compile each entry point, for the types of its arguments in `examples`."""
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
            logger.debug(NOT_COMPILED, exc_info=True)
            cause = ": ".join([type(error).__name__, *str(error).strip().splitlines()[:1]])
            self.warn(
                f"{NOT_COMPILED}, so it runs far more slowly and may find a worse plan ({cause})"
            )

    def _dispatcher(self, entry: EntryPoint, signature: tuple[Any, ...]) -> Any:
        """Return the compiled entry, from Numba's cache if that can be used."""
        import numba

        try:
            return _cached(entry, signature)
        except Exception as error:  # if the cache was not the cause, this fails too
            logger.debug("Numba's cache could not be used", exc_info=True)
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


def _cached(entry: EntryPoint, signature: tuple[Any, ...]) -> Any:
    """Load or compile an entry, and rebuild its files in the cache if they are damaged.

    Numba would run damaged machine code as it is, so a checksum is kept beside its files. That
    covers the source too, since Numba fails on files that name a class which has been renamed.
    """
    import numba

    dispatcher = numba.njit(cache=True, **_OPTIONS)(entry)
    folder = Path(dispatcher.stats.cache_path)
    name = f"{Path(inspect.getfile(entry)).stem}.{re.sub('[<>]', '', entry.__qualname__)}"
    record = folder / f"{name}.sha256"

    def stored() -> list[Path]:
        return sorted(folder.glob(f"{name}-*.nb[ic]"))

    def checksum() -> bytes:
        return hashlib.sha256(b"".join([_sources(), *map(Path.read_bytes, stored())])).digest()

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


def _sources() -> bytes:
    return b"".join(Path(inspect.getfile(module)).read_bytes() for module in _MODULES)


def _entries() -> dict[str, EntryPoint]:
    # Numba's cache watches only an entry's own file and closure, so the closure holds a digest.
    digest = int.from_bytes(hashlib.sha256(_sources()).digest()[:7])

    def load(arguments: Any) -> Any:
        _ = digest
        metropolis.load(*arguments)

    def all_features(arguments: Any) -> Any:
        _ = digest
        metropolis.all_features(*arguments)

    def advance(arguments: Any) -> Any:
        _ = digest
        return metropolis.advance(*arguments)

    return {"load": load, "all_features": all_features, "advance": advance}


KERNEL = Kernel()
