"""What identifies a plugin's code. An author edits it without giving it a new version."""

from __future__ import annotations

import ast
import dis
import hashlib
import inspect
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

_DATA_SUFFIXES = (".csv", ".json", ".toml", ".txt", ".xlsx", ".yaml", ".yml")


def identities(kinds: Iterable[type]) -> list[str]:
    """Texts that change with the types' source, and with all of their author's that it reads."""
    try:
        return sorted(text for kind in kinds if not is_built_in(kind) for text in _identity(kind))
    except Exception:
        return [secrets.token_hex()]  # it cannot be known to be the same, so nothing is reused


def _identity(kind: type) -> Iterator[str]:
    package, home = package_of(kind.__module__), sys.modules.get(kind.__module__)
    # A script holds more than the class, and an edit to the rest changes no run.
    due: list[Any] = [kind if home is None or package == "__main__" else home]
    seen: dict[int, Any] = {}
    read: set[str] = set()
    while due:
        if id(each := due.pop()) in seen:
            continue
        seen[id(each)] = each
        if isinstance(each, ModuleType):
            if each.__name__ not in read and _is_authors(each, package):
                read.add(each.__name__)
                source = _source(each)
                yield from (source, *_data(each, source))
                due += _imported(each, source)
        elif not (inspect.isclass(each) or inspect.isfunction(each)):
            yield hashlib.sha256(pickle.dumps(each)).hexdigest()
        elif each is kind or each.__module__ == "__main__":
            yield inspect.getsource(each)
            due += [*getattr(each, "__bases__", ()), *_read_by(each)]
        elif module := sys.modules.get(each.__module__):
            due.append(module)


def _is_authors(module: ModuleType, package: str) -> bool:
    """Whether it is of the plugin's package, of another plugin's, or installed nowhere."""
    file, own = getattr(module, "__file__", None) or "", package_of(module.__name__)
    if own == "shalewater" or not file.endswith(".py"):
        return False
    return own == package or own.startswith("shalewater_") or not is_library(file)


def _source(module: ModuleType) -> str:
    with tokenize.open(module.__file__ or "") as file:
        text = file.read()
    return text if text.endswith("\n") else text + "\n"


def _imported(module: ModuleType, source: str) -> Iterator[ModuleType]:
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
    """A stand-in, with only its file, for a module that a function has yet to import."""
    parent, _, last = name.rpartition(".")
    above = (sys.modules.get(parent) or _unloaded(parent)) if parent else None
    folders = getattr(above, "__path__", None) if parent else sys.path
    if not folders or not (spec := PathFinder.find_spec(last, folders)):
        return None
    module = ModuleType(name)
    module.__file__, module.__path__ = spec.origin, list(spec.submodule_search_locations or ())
    module.__package__ = name if module.__path__ else parent
    return module


def _data(module: ModuleType, source: str) -> Iterator[str]:
    """A digest of each data file that its source names, beside it or where the command runs."""
    folder = Path(module.__file__ or "").parent
    for node in ast.walk(ast.parse(source)):
        name = node.value if isinstance(node, ast.Constant) else None
        if isinstance(name, str) and name.lower().endswith(_DATA_SUFFIXES):
            for file in (folder / name, folder / "data" / name, Path(name)):
                if file.is_file():
                    yield hashlib.sha256(file.read_bytes()).hexdigest()


def _read_by(defined: Any) -> Iterator[Any]:
    """The globals that a function, or a class's methods, name."""
    members = vars(defined).values() if inspect.isclass(defined) else [defined]
    for member in members:
        function = getattr(member, "fget", None) or getattr(member, "__func__", member)
        if inspect.isfunction(function):
            names = dict.fromkeys(_names(function.__code__))
            yield from (function.__globals__[n] for n in names if n in function.__globals__)


def _names(code: CodeType) -> Iterator[str]:
    for instruction in dis.get_instructions(code):
        if instruction.opname == "LOAD_GLOBAL":
            yield instruction.argval
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)
