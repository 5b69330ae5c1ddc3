"""The plugins in use: built in, installed, and registered by the caller. YAML never loads code."""

import hashlib
import importlib
import inspect
import logging
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from importlib import metadata
from pathlib import Path
from types import ModuleType
from typing import Any

from shalewater import files
from shalewater.errors import KeyPath, Place, PluginError, Problem, ShalewaterError
from shalewater.plugin.hooks import PROJECT
from shalewater.plugin.lines import at, line_of, line_of_error
from shalewater.plugin.loading import Plugin, describe_error, load_plugin
from shalewater.plugin.mode import Mode
from shalewater.plugin.rule import Rule
from shalewater.plugin.unit import Unit

logger = logging.getLogger(__name__)

_BUILT_IN = "shalewater.units"

_registered: dict[str, Plugin] = {}


class Catalogue:
    """The types that some plugins add, by the names that files use."""

    def __init__(self, plugins: Iterable[Plugin]) -> None:
        self.plugins = list(plugins)
        self.owners: dict[type, Plugin] = {}
        self.units: dict[str, type[Unit]] = self._types(Unit)
        self.modes: dict[str, type[Mode]] = self._types(Mode)
        self.rules: dict[str, type[Rule]] = self._types(Rule)

    def _types(self, base: type) -> dict[str, Any]:
        types: dict[str, Any] = {}
        for plugin in self.plugins:
            for each in (each for each in plugin.classes if issubclass(each, base)):
                self.owners.setdefault(each, plugin)
                if types.get(each.type) in importlib.import_module(_BUILT_IN).GIVE_WAY:
                    del types[each.type]
                if (first := types.setdefault(each.type, each)) is not each:
                    raise PluginError(
                        f"{self.owners[first]} and {plugin} both define the type '{each.type}'; "
                        "remove one, or rename its type"
                    )
        return dict(sorted(types.items()))

    @property
    def faults(self) -> list[str]:
        """A sentence for each plugin that cannot be used."""
        return [
            f"{plugin} cannot be used: {plugin.fault}" for plugin in self.plugins if plugin.fault
        ]

    @contextmanager
    def blaming(self, record: object, path: KeyPath, place: Place | None = None) -> Iterator[None]:
        """Turn an exception in a plugin's code into an error that names the plugin and the node."""
        try:
            yield
        except ShalewaterError:
            raise
        except (Exception, SystemExit) as error:
            kind = record if isinstance(record, type) else type(record)
            cause = self.failure(kind, line_of_error(error, kind), describe_error(error))
            logger.debug("%s", cause, exc_info=True)
            raise PluginError(Problem(cause, path, place)) from error

    def failure(self, kind: Any, line: str | None, cause: str) -> str:
        """Return the message for a fault at a line of a plugin's class."""
        where = at(line or line_of(kind))
        return f"{self.owners.get(kind, PROJECT)} failed in its type '{kind.type}'{where}: {cause}"


def built_in() -> Plugin:
    try:
        version = metadata.version(PROJECT)
    except metadata.PackageNotFoundError:
        version = None
    return load_plugin(PROJECT, version, lambda: importlib.import_module(_BUILT_IN))


@cache
def installed() -> tuple[Plugin, ...]:
    """Return the built-in plugin and those of the entry points, which are loaded only once."""
    points = sorted(metadata.entry_points(group=PROJECT), key=lambda point: point.name)
    others = (load_plugin(p.name, p.dist.version if p.dist else None, p.load) for p in points)
    return (built_in(), *others)


def catalogue() -> Catalogue:
    """Return the types of all the plugins in use."""
    return Catalogue([*installed(), *_registered.values()])


def unit_types() -> dict[str, type[Unit]]:
    return catalogue().units


def register(plugin: object, *, name: str | None = None) -> str:
    """Add a plugin to this process: a class, a module, an object with hooks, or a .py file's path.

    Returns the name that messages and plans give it, which is `name`, or else its `__name__` or its
    path. Registering a name again replaces the plugin, so a notebook's cell can be run twice. An
    installed package with an entry point in the group `shalewater` needs no call.

    Raises `PluginError` if the plugin cannot be used, or if another plugin has one of its types.
    Only the built-in `build`, `layflat` and `limit` give way to a plugin's type of the same name.
    """
    if isinstance(plugin, str | os.PathLike):
        loaded = load_file(Path(plugin), name)
    else:
        default = getattr(plugin, "__name__", type(plugin).__name__)
        module = inspect.getmodule(plugin)
        loaded = load_plugin(name or default, getattr(module, "__version__", None), lambda: plugin)
    if loaded.fault:
        raise PluginError(*Catalogue([loaded]).faults)
    add(loaded)
    return loaded.name


def unregister(name: str) -> None:
    """Remove what `register` added under this name, if anything."""
    _registered.pop(name, None)


def add(plugin: Plugin) -> None:
    """Add a loaded plugin, even a faulty one. Raises `PluginError` if one of its types is taken."""
    Catalogue([*installed(), *{**_registered, plugin.name: plugin}.values()])
    _registered[plugin.name] = plugin


def load_file(path: Path, name: str | None = None) -> Plugin:
    """Run a .py file as a module, and load it as a plugin."""
    source = files.read_bytes(path)
    digest = hashlib.sha256(os.fsencode(path.resolve())).hexdigest()[:8]

    def run() -> ModuleType:
        module = ModuleType(f"shalewater_plugin_{digest}")
        module.__file__ = str(path)
        sys.modules[module.__name__] = module
        exec(compile(source, path, "exec"), vars(module))
        return module

    return load_plugin(name or str(path), None, run)
