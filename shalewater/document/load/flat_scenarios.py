"""Scenarios for a flat document, where the originals speak of shorthands that it no longer has."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from shalewater.document.core import tree
from shalewater.document.core.scenarios import Change
from shalewater.document.load.flat import Source, read_flat
from shalewater.errors import InputError


def with_flat_scenarios(
    flat: dict[str, Any], source: Source, overrides: Sequence[Change]
) -> dict[str, Any]:
    """A scenario is kept as written if it still has its effect; else that effect is spelt out."""
    base = {key: value for key, value in flat.items() if key != "scenarios"}
    for name, scenario in flat.get("scenarios", {}).items():
        wanted = _outcome(source, name, overrides)
        if wanted is not None and wanted != _outcome(flat, name, []):
            scenario.pop("disable", None)
            scenario["set"] = dict(_differences(base, wanted, ()))
    return flat


def _outcome(source: Source, scenario: str, overrides: Sequence[Change]) -> Any:
    try:
        return tree.plain(read_flat(source, scenario, overrides).root)
    except InputError:
        return None


def _differences(old: Any, new: Any, path: tuple[str, ...]) -> Iterator[tuple[str, Any]]:
    if old == new:
        return
    # A name with a dot or a wildcard in it cannot be created by path.
    if (
        isinstance(old, dict)
        and isinstance(new, dict)
        and not set("".join(new.keys() - old)) & set(".*?[")
    ):
        for key in {**old, **new}:
            yield from _differences(old.get(key), new.get(key), (*path, key))
    else:
        yield ".".join(path), new
