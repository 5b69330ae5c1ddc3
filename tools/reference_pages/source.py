"""Read signatures and docstrings from the source, since Python keeps none for an attribute."""

from functools import cache
from pathlib import Path
from typing import Any

import griffe

import shalewater


@cache
def _package() -> Any:
    return griffe.load("shalewater", search_paths=[Path(shalewater.__file__).parent.parent])


def find(path: str) -> Any:
    """Return Griffe's object for a dotted path in the package, wherever it is defined."""
    found = _package()[path]
    return found.final_target if found.is_alias else found


def docstring(item: Any) -> str:
    return str(item.docstring.value) if item.docstring else ""
