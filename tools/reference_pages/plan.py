"""The page of `plan.json`, from the types of its data."""

from collections.abc import Iterator
from typing import Any, Literal, get_args, get_origin, get_type_hints, is_typeddict

from reference_pages.markdown import code, codes, document, link, table
from reference_pages.source import docstring, find
from shalewater.results.types import PlanData

KINDS = {
    str: "text",
    int: "whole number",
    float: "number",
    bool: "true or false",
    type(None): "`null`",
}
HEADERS = ("Key", "Kind", "Required", "Meaning")


def page() -> str:
    introduction = docstring(find("results.types")).partition("\n\n")[2]
    parts = [introduction, "`shalewater schema plan` prints its JSON Schema."]
    parts += _sections(PlanData, "")
    return document("The plan file, plan.json", "shalewater/results/types.py", parts)


def _sections(record: Any, path: str) -> Iterator[str]:
    """Yield the section of a TypedDict, and then those of the TypedDicts inside it."""
    source = find(f"results.types.{record.__name__}")
    rows, inner = [], {}
    for key, hint in get_type_hints(record).items():
        name, inner_path = code(key), f"{path}.{key}".lstrip(".")
        if nested := next(filter(is_typeddict, (hint, *get_args(hint))), None):
            name, inner[inner_path] = link(inner_path), nested
        member = source.all_members.get(key)
        required = "yes" if key in record.__required_keys__ else ""
        rows.append((name, _kind(hint), required, docstring(member) if member else ""))
    yield from (f"## {path or 'Top level'}", docstring(source), table(HEADERS, rows))
    for inner_path, nested in inner.items():
        yield from _sections(nested, inner_path)


def _kind(hint: Any) -> str:
    origin, arguments = get_origin(hint), get_args(hint)
    if origin is Literal:
        return codes(arguments, " or ")
    if origin in (list, dict):
        return f"{'list' if origin is list else 'mapping'} ({_kind(arguments[-1])})"
    if arguments:
        return " or ".join(map(_kind, arguments))
    return KINDS.get(hint, "mapping")
