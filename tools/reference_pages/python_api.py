"""The pages of the library and of the plugin API, from their signatures and docstrings."""

import inspect
import re
from collections.abc import Iterable, Iterator
from typing import Any

import shalewater
from reference_pages.markdown import code, document, fenced, link, table
from reference_pages.source import docstring, find
from shalewater import plugin, testing

LINE_LENGTH = 88
PUBLIC = {*shalewater.__all__, *plugin.__all__, *testing.__all__}
LIBRARY = ("Functions", "Studies", "Classes", "Errors")
PLUGIN_API = {
    "Base classes": ("unit", "mode", "rule"),
    "What `build` receives": ("node", "activity", "investment", "shut_in"),
    "Streams": ("streams",),
    "Parameters": ("parameters",),
    "Hooks": ("hooks",),
}
"""The modules of `shalewater.plugin` whose public names are listed under each heading."""


def library_page() -> str:
    groups: dict[str, list[Any]] = {heading: [] for heading in LIBRARY}
    for item in _in_source_order(shalewater.__all__):
        if item.is_function:
            heading = "Studies" if ".studies." in item.path else "Functions"
        else:
            heading = "Errors" if item.module.name == "errors" else "Classes"
        groups[heading].append(item)
    introduction = inspect.getdoc(shalewater) or ""
    return document("The Python library", "the docstrings", [introduction, *_sections(groups)])


def plugin_page() -> str:
    headings = {module: heading for heading, modules in PLUGIN_API.items() for module in modules}
    groups: dict[str, list[Any]] = {heading: [] for heading in PLUGIN_API}
    items = _in_source_order(f"plugin.{name}" for name in plugin.__all__)
    for item in sorted(items, key=lambda item: list(headings).index(item.module.name)):
        groups[headings[item.module.name]].append(item)
    groups["Hooks"] += [each for each in find("plugin.hooks").members.values() if _is_hook(each)]
    groups["Testing"] = _in_source_order(f"testing.{name}" for name in testing.__all__)
    introduction = [inspect.getdoc(plugin) or "", inspect.getdoc(testing) or ""]
    return document("The plugin API", "the docstrings", [*introduction, *_sections(groups)])


def _is_hook(item: Any) -> bool:
    return bool(item.name.startswith("shalewater_"))


def _in_source_order(paths: Iterable[str]) -> list[Any]:
    return sorted(map(find, paths), key=lambda item: (item.module.path, item.lineno))


def _sections(groups: dict[str, list[Any]]) -> Iterator[str]:
    """Yield an index of the names, and then a section for each group of them."""
    index = [(key, ", ".join(link(each.name) for each in items)) for key, items in groups.items()]
    yield table(["Section", "Names"], index)
    for heading, items in groups.items():
        yield f"## {heading}"
        for item in items:
            yield f"### {item.name}"
            if item.is_function:
                yield fenced("python", _signature(item.name, item))
            yield from _class(item) if item.is_class else [docstring(item)]


def _class(item: Any) -> Iterator[str]:
    members: dict[str, Any] = {}
    bases = []
    for owner in [item, *item.mro()]:
        if owner is not item and owner.name in PUBLIC:
            bases.append(owner)
        elif not any(owner.path in (each.path for each in base.mro()) for base in bases):
            members |= {name: each for name, each in owner.members.items() if name not in members}
    is_parameter = any(owner.name == "Parameter" for owner in item.mro())
    if item.path.startswith("shalewater.plugin.") and (constructor := _constructor(item)):
        yield fenced("python", _signature(item.name, constructor))
    yield docstring(item)
    if is_parameter:  # its members serve the core, and not the plugin
        return
    if direct := [base for base in bases if base.path in (b.path for b in item.resolved_bases)]:
        yield f"It extends {' and '.join(link(base.name) for base in direct)}."
    public = [each for name, each in members.items() if not name.startswith("_")]
    attributes = [each for each in public if each.is_attribute and not _is_declaration(each)]
    rows = [(code(each.name), _type(each), docstring(each)) for each in attributes]
    yield table(["Attribute", "Type", "Meaning"], rows)
    for method in (each for each in public if each.is_function):
        yield f"#### {item.name}.{method.name}"
        yield fenced("python", _signature(method.name, method))
        yield docstring(method)


def _is_declaration(attribute: Any) -> bool:
    """Return whether it declares a key of the file, as `Unit.max_quality` does."""
    return "class-attribute" in attribute.labels and attribute.annotation is None


def _constructor(item: Any) -> Any:
    """Return the method that makes an instance, if plugins make instances of this class."""
    if item.name in ("Setting", "Investment"):
        return None
    return item.all_members.get("__new__") or item.all_members.get("__init__")


def _type(attribute: Any) -> str:
    return code(re.sub(r"^ClassVar\[(.*)\]$", r"\1", str(attribute.annotation or "")))


def _signature(name: str, function: Any) -> str:
    words: list[str] = []
    for each in function.parameters:
        if each.name in ("self", "cls") or each.name.startswith("_"):
            continue
        if each.kind.name == "keyword_only" and not any(word[0] == "*" for word in words):
            words.append("*")
        stars = {"var_positional": "*", "var_keyword": "**"}.get(each.kind.name, "")
        default = "" if each.default is None or stars else f" = {each.default}"
        words.append(f"{stars}{each.name}: {each.annotation}{default}".replace("'", '"'))
    returns = "" if function.name.startswith("__") else f" -> {function.returns}"
    if len(line := f"{name}({', '.join(words)}){returns}") <= LINE_LENGTH:
        return line
    return "\n".join([f"{name}(", *(f"    {word}," for word in words), f"){returns}"])
