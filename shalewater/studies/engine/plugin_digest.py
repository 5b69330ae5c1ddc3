"""Identify a plugin's code for a run's key, because authors edit code without a new version.

A plugin in a file or a package is known by the text of its author's modules and data files. A class
in a script is known by its own source and by the current values of the globals that it reads. The
script's file would not do: those values may come from its arguments, and an edit to the rest of it
changes no run.
"""

import ast
import dis
import hashlib
import inspect
import logging
import pickle
import secrets
import sys
import tokenize
from collections.abc import Iterable, Iterator
from importlib.machinery import PathFinder
from importlib.util import resolve_name
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

from shalewater.plugin.lines import is_built_in, is_library, package_of

logger = logging.getLogger(__name__)

_DATA_SUFFIXES = (".csv", ".json", ".toml", ".txt", ".xlsx", ".yaml", ".yml")


def plugin_digest(kinds: Iterable[type]) -> list[str]:
    """Return texts that change when the types' source changes, or anything that it reads."""
    try:
        return sorted(text for kind in kinds if not is_built_in(kind) for text in _texts_of(kind))
    except Exception:  # a class in a notebook may have no source
        logger.debug("A plugin's code cannot be read, so no stored run is reused.", exc_info=True)
        return [secrets.token_hex()]


def _texts_of(kind: type) -> Iterator[str]:
    package, home = package_of(kind.__module__), sys.modules.get(kind.__module__)
    pending: list[Any] = [kind if home is None or package == "__main__" else home]
    seen: dict[int, Any] = {}
    read: set[str] = set()
    while pending:
        if id(each := pending.pop()) in seen:
            continue
        seen[id(each)] = each
        if isinstance(each, ModuleType):
            if each.__name__ not in read and _is_authors(each, package):
                read.add(each.__name__)
                source = _source(each)
                yield from (source, *_data_digests(each, source))
                pending += _imports(each, source)
        elif not (inspect.isclass(each) or inspect.isfunction(each)):
            yield hashlib.sha256(pickle.dumps(each)).hexdigest()
        elif each is kind or each.__module__ == "__main__":
            yield inspect.getsource(each)
            pending += [*getattr(each, "__bases__", ()), *_globals_of(each)]
        elif module := sys.modules.get(each.__module__):
            pending.append(module)


def _is_authors(module: ModuleType, package: str) -> bool:
    """Return whether a module is in this plugin's package, in another's, or not installed."""
    file, own = getattr(module, "__file__", None) or "", package_of(module.__name__)
    if own == "shalewater" or not file.endswith(".py"):
        return False
    return own == package or own.startswith("shalewater_") or not is_library(file)


def _source(module: ModuleType) -> str:
    with tokenize.open(module.__file__ or "") as file:
        text = file.read()
    return text if text.endswith("\n") else text + "\n"


def _imports(module: ModuleType, source: str) -> Iterator[ModuleType]:
    for node in ast.walk(ast.parse(source)):
        names = []
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), module.__package__)
            names = [base, *(f"{base}.{alias.name}" for alias in node.names)]
        for name in names:
            if found := sys.modules.get(name) or _unloaded(name):
                yield found


def _unloaded(name: str) -> ModuleType | None:
    """Return a stand-in, with only its file, for a module that has not been imported yet."""
    parent, _, last = name.rpartition(".")
    above = (sys.modules.get(parent) or _unloaded(parent)) if parent else None
    folders = getattr(above, "__path__", None) if parent else sys.path
    if not folders or not (spec := PathFinder.find_spec(last, folders)):
        return None
    module = ModuleType(name)
    module.__file__, module.__path__ = spec.origin, list(spec.submodule_search_locations or ())
    module.__package__ = name if module.__path__ else parent
    return module


def _data_digests(module: ModuleType, source: str) -> Iterator[str]:
    """Yield a digest of each data file that the source names, beside it or in this folder."""
    folder = Path(module.__file__ or "").parent
    for node in ast.walk(ast.parse(source)):
        name = node.value if isinstance(node, ast.Constant) else None
        if isinstance(name, str) and name.lower().endswith(_DATA_SUFFIXES):
            for file in (folder / name, folder / "data" / name, Path(name)):
                if file.is_file():
                    yield hashlib.sha256(file.read_bytes()).hexdigest()


def _globals_of(defined: Any) -> Iterator[Any]:
    """Yield the values of the globals that a function, or the methods of a class, read."""
    members = vars(defined).values() if inspect.isclass(defined) else [defined]
    for member in members:
        function = getattr(member, "fget", None) or getattr(member, "__func__", member)
        if inspect.isfunction(function):
            names = dict.fromkeys(_global_names(function.__code__))
            yield from (function.__globals__[n] for n in names if n in function.__globals__)


def _global_names(code: CodeType) -> Iterator[str]:
    for instruction in dis.get_instructions(code):
        if instruction.opname == "LOAD_GLOBAL":
            yield instruction.argval
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _global_names(constant)
