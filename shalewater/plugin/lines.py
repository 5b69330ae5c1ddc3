"""Find the line of a plugin's own code to name in an error, as `file.py:12`."""

import inspect
import sysconfig
import traceback
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from types import FrameType
from typing import Any

from shalewater.plugin.hooks import PROJECT

_LIBRARIES = tuple(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib"))


def package_of(module: str) -> str:
    return module.partition(".")[0]


def is_built_in(kind: type) -> bool:
    return package_of(kind.__module__) == PROJECT


def is_library(file: str) -> bool:
    return file.startswith((*_LIBRARIES, "<frozen")) or "site-packages" in file


def line_among(frames: Iterable[tuple[FrameType, int]], kind: type | None = None) -> str | None:
    """Return the first of `frames` that is in the package of `kind`, or is in no library."""
    for frame, line in frames:
        package, file = package_of(frame.f_globals.get("__name__", "")), frame.f_code.co_filename
        own = kind is not None and package == package_of(kind.__module__)
        if own or (package != PROJECT and not is_library(file)):
            return f"{Path(file).name}:{line}"
    return None


def line_of_error(error: BaseException, kind: type | None = None) -> str | None:
    """Return the innermost line of a plugin's code in an error's traceback."""
    if isinstance(error, SyntaxError) and error.filename:
        return f"{Path(error.filename).name}:{error.lineno}"
    frames = list(traceback.walk_tb(error.__traceback__))[::-1]
    if (line := line_among(frames, kind)) or kind:
        return line
    # An installed plugin lies among the libraries, and is the first code that these packages call.
    callers = (PROJECT, "importlib", "pluggy", "_frozen_importlib", "_frozen_importlib_external")
    for frame, number in frames[::-1]:
        if package_of(frame.f_globals.get("__name__", "")) not in callers:
            return f"{Path(frame.f_code.co_filename).name}:{number}"
    return None


def line_of(defined: Any) -> str | None:
    """Return the line at which a function or a class begins."""
    if code := getattr(defined, "__code__", None):
        return f"{Path(code.co_filename).name}:{code.co_firstlineno}"
    with suppress(OSError, TypeError):
        return f"{Path(inspect.getfile(defined)).name}:{inspect.getsourcelines(defined)[1]}"
    return None


def at(line: str | None) -> str:
    return f" at {line}" if line else ""
