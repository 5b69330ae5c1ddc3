"""What `compare` is to set side by side, all read and validated before anything is solved."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from shalewater.api import load
from shalewater.cli.options import open_field, read_settings
from shalewater.cli.pinning import pinned
from shalewater.errors import InputError
from shalewater.network.superstructure import Superstructure
from shalewater.plan.plan import Plan, distinct, named_plans, results_of


def against_schedule(
    sources: Sequence[Path], scenarios: Sequence[str], settings: list[str] | None, table: Path
) -> dict[str, Plan | Superstructure]:
    """The field with the table's starts, and then as it stands."""
    if len(sources) > 1 or len(scenarios) > 1 or _is_result(sources[0]):
        raise InputError("--schedule goes with one superstructure, and at most one --scenario")
    field = open_field(sources[0], next(iter(scenarios), None), settings)
    return {"given": pinned(field, table), "optimised": field}


def _is_result(path: Path) -> bool:
    return path.is_dir() or path.suffix.lower() == ".json"


def contenders(
    sources: Sequence[Path], scenarios: Sequence[str], base: bool, settings: list[str] | None
) -> dict[str, Plan | Superstructure]:
    fields = [path for path in sources if not _is_result(path)]
    if not fields and (scenarios or base or settings):
        raise InputError("--scenario, --base and --set need a superstructure to solve")
    found: list[tuple[str, Plan | Superstructure]] = []
    for path in sources:
        if path not in fields:
            found += named_plans([path]).items()
            continue
        names: list[str | None] = list(dict.fromkeys(scenarios))
        names = names or list(
            load(path, overrides=read_settings(settings)).to_dict().get("scenarios", {})
        )
        if base or not names or (len(names) == len(sources) == 1):
            names.insert(0, None)
        for name in names:
            label = " ".join(filter(None, [path.stem * (len(sources) > 1), name])) or "base"
            found.append((label, open_field(path, name, settings)))
    if len(found) < 2:
        raise InputError("there is nothing to compare with: give two scenarios, files or results")
    for _, each in found:
        if isinstance(each, Plan):
            results_of(each)
    return distinct(found)
