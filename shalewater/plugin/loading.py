"""Load and check one plugin by itself, so that a faulty one does not affect the others."""

import inspect
import logging
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from types import ModuleType
from typing import Any

import pluggy

from shalewater.errors import suggest
from shalewater.plugin import hooks
from shalewater.plugin.lines import line_of, line_of_error
from shalewater.plugin.mode import Mode
from shalewater.plugin.parameters import parameters_of, record_schema
from shalewater.plugin.rule import Rule
from shalewater.plugin.unit import Unit

logger = logging.getLogger(__name__)

HOOKS: dict[str, type] = {
    "shalewater_units": Unit,
    "shalewater_modes": Mode,
    "shalewater_rules": Rule,
}
_RESERVED_KEYS = ("type", "template", "at")
_ARC_KEYS = (
    "from",
    "to",
    "mode",
    "distance",
    "cost",
    "capacity",
    "line",
    "template",
    "pairs",
    "nearest",
    "two_way",
)


class _UnusableError(Exception):
    """The message says what the plugin's author must change."""


@dataclass(frozen=True)
class Plugin:
    """A plugin's classes, or the reason why it cannot be used."""

    name: str
    version: str | None
    classes: tuple[Any, ...] = ()
    fault: str | None = None

    def __str__(self) -> str:
        return f"plugin '{self.name}'"


def load_plugin(name: str, version: str | None, get: Callable[[], object]) -> Plugin:
    """Return the plugin that `get` imports: a module, an object with hooks, or a single class."""

    def unusable(fault: str) -> Plugin:
        logger.debug("The plugin '%s' cannot be used", name, exc_info=True)
        return Plugin(name, version, fault=fault)

    try:
        source = get()
    except (Exception, SystemExit) as error:
        return unusable(f"it failed to import: {_located(error)}")
    version = version or getattr(source, "__version__", None)
    version = None if version is None else str(version)
    try:
        wanted = getattr(source, "SHALEWATER_API", hooks.API_VERSION)
        if wanted != hooks.API_VERSION:
            raise _UnusableError(
                f"it is written for plugin API version {wanted!r}, and this shalewater has "
                f"version {hooks.API_VERSION}"
            )
        classes = tuple(dict.fromkeys(_classes(source)))
        for each in classes:
            try:
                _check_class(each)
            except Exception as error:
                cause = str(error) if isinstance(error, _UnusableError) else describe_error(error)
                raise _UnusableError(cause + _bracketed(line_of(each))) from error
    except _UnusableError as error:
        return unusable(str(error))
    except (Exception, SystemExit) as error:
        return unusable(f"it failed to load: {_located(error)}")
    return Plugin(name, version, classes)


def describe_error(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}"


def _located(error: BaseException) -> str:
    return describe_error(error) + _bracketed(line_of_error(error))


def _bracketed(line: str | None) -> str:
    return f" (at {line})" if line else ""


def _is_type(value: object) -> bool:
    return inspect.isclass(value) and issubclass(value, tuple(HOOKS.values()))


def _classes(source: Any) -> list[Any]:
    """Return the classes that a plugin's hooks give, or else those that its module defines."""
    if _is_type(source):
        return [source]

    def line(hook: str) -> str:
        return _bracketed(line_of(getattr(source, hook, None)))

    manager = pluggy.PluginManager(hooks.PROJECT)
    manager.add_hookspecs(hooks)
    try:
        manager.register(source, "plugin")
    except pluggy.PluginValidationError as error:
        lines = (line(name) for name in HOOKS if f"'{name}'" in str(error))
        cause = "a hook must be a plain function of no arguments"
        raise _UnusableError(cause + next(lines, "")) from error
    marked = [caller.name for caller in manager.get_hookcallers(source) or []]
    named = [n for n in dir(source) if n.startswith("shalewater_") and callable(getattr(source, n))]
    for name in (*marked, *named):
        if name not in HOOKS:
            raise _UnusableError(f"there is no hook '{name}'{suggest(name, HOOKS)}{line(name)}")
    for name in named:
        if name not in marked:
            raise _UnusableError(f"its hook {name} lacks the decorator @hookimpl{line(name)}")
    found = []
    for name, base in HOOKS.items():
        results = getattr(manager.hook, name)()
        if not all(isinstance(result, Iterable) for result in results):
            raise _UnusableError(f"{name} must return a list of classes{line(name)}")
        for each in (each for result in results for each in result):
            if not (inspect.isclass(each) and issubclass(each, base)):
                cause = f"{name} gave {each!r}, not a subclass of {base.__name__}"
                raise _UnusableError(cause + line(name))
            found.append(each)
    if not marked and isinstance(source, ModuleType):
        own = (each for each in vars(source).values() if _is_type(each))
        found = [c for c in own if c.__module__.startswith(source.__name__) and "type" in vars(c)]
    if not found and not marked:
        raise _UnusableError("it has no hook, and no Unit, Mode or Rule class with a `type`")
    return found


def _check_class(kind: Any) -> None:
    """Check that a class has a `type`, a `build` method, and valid keys and ports."""
    name = kind.__name__
    if not isinstance(getattr(kind, "type", None), str) or not kind.type:
        raise _UnusableError(f"{name} needs a `type`: the name that files will use")
    if inspect.isabstract(kind):
        raise _UnusableError(f"{name} has no method {', '.join(sorted(kind.__abstractmethods__))}")
    if key := next((key for key in parameters_of(kind) if key in _RESERVED_KEYS), None):
        raise _UnusableError(f"{name} has a parameter '{key}', which files use for another purpose")
    record_schema(kind)  # raises if a parameter is malformed
    for key in parameters_of(kind.arc_keys) if issubclass(kind, Mode) else ():
        if key in _ARC_KEYS:
            raise _UnusableError(f"{name}.arc_keys has '{key}', which every arc has already")
    if issubclass(kind, Unit):
        outlets: object = kind.outlets
        if not isinstance(outlets, Mapping) or not all(map(callable, outlets.values())):
            raise _UnusableError(f"{name}.outlets must map each port to PURE, AS_FED or a method")
        ports = [*kind.inlets, *kind.outlets]
        if isinstance(kind.inlets, str) or len(set(ports)) < len(ports) or "." in "".join(ports):
            raise _UnusableError(f"{name} needs a list of inlets, and distinct ports with no dots")
        if not set(kind.sludge_outlets) <= set(outlets):
            raise _UnusableError(f"{name}.sludge_outlets must be a list of some of its outlets")
