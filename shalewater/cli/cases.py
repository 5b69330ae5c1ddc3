"""The cases of `compare`, which are all read and validated before any is solved."""

from collections.abc import Collection, Sequence
from pathlib import Path

from shalewater import files
from shalewater.api import load
from shalewater.cli.given_schedule import is_result, with_schedule
from shalewater.cli.options import open_field, read_settings
from shalewater.errors import InputError
from shalewater.folders.manifest import PLAN_FILE
from shalewater.network.superstructure import Superstructure
from shalewater.plan.plan import Plan, distinct, named_plans, results_of


def only_field(
    flag: str, sources: Sequence[Path], scenarios: Sequence[str], settings: list[str] | None
) -> Superstructure:
    """Return the one field that a flag needs."""
    if len(sources) > 1 or len(scenarios) > 1 or is_result(sources[0]):
        raise InputError(f"{flag} goes with one superstructure, and at most one --scenario")
    return open_field(sources[0], next(iter(scenarios), None), settings)


def schedule_cases(
    sources: Sequence[Path], scenarios: Sequence[str], settings: list[str] | None, table: Path
) -> dict[str, Plan | Superstructure]:
    """Return two cases: the field with the table's starts, and the field as it stands."""
    field = only_field("--schedule", sources, scenarios, settings)
    return {"given": with_schedule(field, table), "optimised": field}


def cases_of(
    sources: Sequence[Path], scenarios: Sequence[str], base: bool, settings: list[str] | None
) -> dict[str, Plan | Superstructure]:
    """Return the plans to read and the superstructures to solve, by the names of their columns."""
    fields = [path for path in sources if not is_result(path)]
    if not fields and (scenarios or base or settings):
        raise InputError("--scenario, --base and --set need a superstructure to solve")
    found: list[tuple[str, Plan | Superstructure]] = []
    for path in sources:
        if path not in fields:
            found += named_plans([path]).items()
            continue
        names: list[str | None] = list(dict.fromkeys(scenarios))
        if not names:
            names += load(path, overrides=read_settings(settings)).to_dict().get("scenarios", {})
        if base or not names or (len(names) == len(sources) == 1):
            names.insert(0, None)
        for name in names:
            words = [path.stem, name] if len(sources) > 1 else [name]
            label = " ".join(filter(None, words)) or "base"
            found.append((label, open_field(path, name, settings)))
    if len(found) < 2:
        raise InputError("there is nothing to compare with: give two scenarios, files or results")
    for _, each in found:
        if isinstance(each, Plan):
            results_of(each)  # raises if the plan cannot be reported
    return distinct(found)


def input_folders(out: Path, sources: Sequence[Path]) -> list[str]:
    """Return the folders in `out` that hold any of the plans that are read."""
    plans = [each.resolve() for each in sources if is_result(each)]
    return [
        folder.name
        for folder in sorted(out.glob("*"))
        if any(each.is_relative_to(folder.resolve()) for each in plans)
        or (out.resolve() in plans and (folder / PLAN_FILE).exists())
    ]


def case_folders(names: Collection[str], taken: Sequence[str]) -> dict[str, str]:
    """Return the name of a folder for each case to solve, which is none of those `taken`."""
    return dict(zip(names, files.folder_names([*taken, *names])[len(taken) :], strict=True))
