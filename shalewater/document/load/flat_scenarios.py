"""Rewrite scenarios for a flat document, which lacks the shorthands that they may refer to."""

from collections.abc import Iterator, Sequence
from typing import Any

from shalewater.document.core import tree
from shalewater.document.core.scenarios import Change
from shalewater.document.load.flat import Source, read_flat
from shalewater.errors import InputError


def with_flat_scenarios(
    flat: dict[str, Any], source: Source, overrides: Sequence[Change]
) -> dict[str, Any]:
    """Return `flat` with each scenario rewritten, unless it has the same effect as written."""
    base = {key: value for key, value in flat.items() if key != "scenarios"}
    for name, scenario in flat.get("scenarios", {}).items():
        wanted = _load_scenario(source, name, overrides)
        if wanted is not None and wanted != _load_scenario(flat, name, []):
            scenario.pop("disable", None)
            scenario["set"] = dict(_differences(base, wanted, ()))
    return flat


def _load_scenario(source: Source, scenario: str, overrides: Sequence[Change]) -> Any:
    try:
        return tree.plain(read_flat(source, scenario, overrides).root)
    except InputError:
        return None


def _differences(old: Any, new: Any, path: tuple[str, ...]) -> Iterator[tuple[str, Any]]:
    if old == new:
        return
    mappings = isinstance(old, dict) and isinstance(new, dict)
    # A name with a dot or a wildcard in it cannot be created by path.
    if mappings and not set("".join(new.keys() - old)) & set(".*?["):
        for key in {**old, **new}:
            yield from _differences(old.get(key), new.get(key), (*path, key))
    else:
        yield ".".join(path), new
