"""What `compare` is to set side by side, all read and validated before anything is solved."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TypeVar

from shalewater.api import load
from shalewater.cli.options import open_field, read_settings
from shalewater.errors import InputError
from shalewater.network.superstructure import Superstructure
from shalewater.plan.plan import PLAN_FILE, Plan, read_plan, results_of

T = TypeVar("T")


def contenders(
    sources: Sequence[Path], scenarios: Sequence[str], base: bool, settings: list[str] | None
) -> dict[str, Plan | Superstructure]:
    fields = [path for path in sources if not (path.is_dir() or path.suffix.lower() == ".json")]
    if not fields and (scenarios or base or settings):
        raise InputError("--scenario, --base and --set need a superstructure to solve")
    found: list[tuple[str, Plan | Superstructure]] = []
    for path in sources:
        if path not in fields:
            found += read_plans(path)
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


def read_plans(path: Path) -> Iterator[tuple[str, Plan]]:
    """A plan, or those in a folder's folders, each named after where it is."""
    inner = [] if (path / PLAN_FILE).exists() else sorted(path.glob(f"*/{PLAN_FILE}"))
    for each in inner or [path]:
        place = Path(os.path.abspath(each))  # noqa: PTH100 (`resolve` would follow links)
        place = place.parent if place.name == PLAN_FILE else place
        yield place.name.removesuffix(".json"), read_plan(each)


def distinct(named: Sequence[tuple[str, T]]) -> dict[str, T]:
    entries: dict[str, T] = {}
    for name, each in named:
        numbered = (f"{name} ({number})" for number in range(2, len(named) + 2))
        entries[next(n for n in (name, *numbered) if n not in entries)] = each
    return entries
