"""A plan, and its file."""

from __future__ import annotations

import copy
import json
import math
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from shalewater import files
from shalewater.document.checks.validate import validator_for
from shalewater.document.core.tree import Findings, Map, only_numbers
from shalewater.errors import InputError, Place, Problem
from shalewater.folders.manifest import PLAN_FILE, current_file, plan_digest
from shalewater.folders.results import save_plan
from shalewater.measures.display import Units
from shalewater.plan.schema import OBJECTIVE_KEYS, plan_schema
from shalewater.readers.names import plain_name
from shalewater.results.results import Results

if TYPE_CHECKING:
    import pandas as pd

    from shalewater.report.core.report import Report

T = TypeVar("T")

_MOST_PLAN_BYTES = 10**9


@dataclass(frozen=True)
class Objective:
    """A plan's worth in USD. `value` is the weighted sum that is maximised."""

    value: float
    sustainability_profit: float
    economic_profit: float
    eco_cost: float
    social_profit: float


class Plan:
    """A schedule, flows and equipment, and what follows from them.

    `solve` and `read_plan` make one. To change it, edit `to_dict()` and pass that to `verify`.
    """

    def __init__(self, data: dict[str, Any]) -> None:
        self._data = data

    @property
    def status(self) -> str:
        """`optimal` if proved so within the gap asked for, else `feasible`."""
        return str(self._data.get("status", "feasible"))

    @property
    def objective(self) -> Objective:
        stated = self._data.get("objective", {})
        if any(key not in stated for key in OBJECTIVE_KEYS):
            raise InputError("the plan states no objective; `verify` prices it")
        return Objective(*(stated[key] for key in OBJECTIVE_KEYS))

    @property
    def value(self) -> float:
        return self.objective.value

    @property
    def bound(self) -> float | None:
        """A proved upper limit on the value of any plan, if one is known."""
        return self._data.get("bound")

    @property
    def gap(self) -> float | None:
        """`(bound − value) / max(abs(bound), 1)`."""
        return self._data.get("gap")

    def total(self, series: str) -> float:
        """A series such as `reused` or `fresh water`, summed over all nodes and periods."""
        rows = self._data.get("series", [])
        return float(sum(sum(row["values"]) for row in rows if row["name"] == series))

    def table(self, name: str, *, units: Units = "metric") -> pd.DataFrame:
        """One of the plan's lists: schedule, crews, left_out, flows, equipment, built, variables,
        terms, series or contracts.

        In `field` units, water is in barrels and gas in Mcf.
        """
        from shalewater.plan.tables import table  # pandas is slow to import

        return table(self._data, name, units)

    def report(self, *, units: Units | None = None) -> Report:
        """Its charts and tables, and the page that holds them. `units` defaults to the file's."""
        from shalewater.report.core.report import with_plan
        from shalewater.report.pages.plan_report import plan_report

        return with_plan(plan_report(results_of(self, units)), self.save)

    def to_dict(self) -> dict[str, Any]:
        """A copy of what `plan.json` holds."""
        return copy.deepcopy(self._data)

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write a `.json` file, or `plan.json` in a folder. Returns the file's path.

        A `plan.json` takes the place of the folder's earlier plan and of that plan's report.
        """
        file = Path(path) if Path(path).suffix.lower() == ".json" else Path(path, PLAN_FILE)
        content = json_text(self._data).encode()
        if file.name != PLAN_FILE:
            return files.write_or_beside(file, content)
        return save_plan(file.parent, content, plan_digest(self._data))

    def __repr__(self) -> str:
        value = self._data.get("objective", {}).get("value")
        return f"<Plan {self.status}" + ("" if value is None else f": {value:,.0f} USD") + ">"

    def _repr_html_(self) -> str | None:
        from shalewater.report.pages.plan_report import plan_summary

        return plan_summary(Results(self._data)) if Results.can_read(self._data) else None


PlanSource = Plan | Mapping[str, Any] | str | os.PathLike[str]


def data_of(plan: Plan) -> dict[str, Any]:
    """The plan's own data, not a copy; for the layers that only read it."""
    return plan._data


def plain_data_of(plan: Plan) -> dict[str, Any]:
    """Return the plan's data with its names spelt as a loaded field's are, to match the two.

    An earlier release, or a person, may have stored a name with a no-break space in it.
    """
    spelt = cache(plain_name)

    def plain(value: Any) -> Any:
        if isinstance(value, dict):
            return {spelt(key): plain(each) for key, each in value.items()}
        if isinstance(value, list) and not only_numbers(value):
            return list(map(plain, value))
        return spelt(value) if isinstance(value, str) else value

    return {key: value if key == "run" else plain(value) for key, value in plan._data.items()}


def results_of(plan: Plan, units: Units | None = None) -> Results:
    return Results(plan._data, units)


def read_plan(source: PlanSource) -> Plan:
    """A plan from a file, a results folder or a dict. Its form is checked, but not its rules."""
    if isinstance(source, Plan):
        return source
    place = None
    if isinstance(source, Mapping):
        data = _from_python(source)
    else:
        file = current_file(Path(source), PLAN_FILE) if _is_folder(source) else Path(source)
        place, data = Place(str(file)), _parse(file)
    findings = Findings(Map(place))
    validator_for().check(data, plan_schema(), (), findings)
    findings.stop_on_errors()
    return Plan(data)


def named_plans(sources: Iterable[PlanSource] | Mapping[str, PlanSource]) -> dict[str, Plan]:
    """Plans by where they are, unless they have names. A folder of results folders gives all."""
    if isinstance(sources, Mapping):
        return {str(name): read_plan(source) for name, source in sources.items()}
    found = []
    for source in sources:
        if not isinstance(source, str | os.PathLike):
            found.append(("plan", read_plan(source)))
            continue
        path = Path(source)
        inner = sorted([*path.glob(f"*/{PLAN_FILE}"), *path.glob(f"plans/*/{PLAN_FILE}")])
        for each in [path] if (path / PLAN_FILE).exists() or not inner else inner:
            place = Path(os.path.abspath(each))  # noqa: PTH100 (`resolve` would follow links)
            place = place.parent if place.name == PLAN_FILE else place
            # Each replan has its plan in a folder `new`.
            name = place.parent.name if place.name == "new" else place.name
            found.append(
                (name.removesuffix(".json"), read_plan(each.parent if each in inner else each))
            )
    return distinct(found)


def distinct(named: Sequence[tuple[str, T]]) -> dict[str, T]:
    entries: dict[str, T] = {}
    for name, each in named:
        numbered = (f"{name} ({number})" for number in range(2, len(named) + 2))
        entries[next(n for n in (name, *numbered) if n not in entries)] = each
    return entries


def _is_folder(path: str | os.PathLike[str]) -> bool:
    return os.path.isdir(path)  # noqa: PTH112 (`Path.is_dir` raises if it cannot look)


def _from_python(plan: Mapping[str, Any]) -> Any:
    try:
        data = json.loads(json.dumps(dict(plan), default=_number), parse_int=_integer)
    except (TypeError, ValueError, RecursionError) as error:
        raise InputError(f"the plan holds what JSON cannot: {error}") from error
    # In rows that come back from a table, pandas has turned each null into NaN.
    for table, key in (("schedule", "batch"), ("flows", "mode"), ("variables", "period")):
        for row in data[table] if isinstance(data.get(table), list) else []:
            if isinstance(row, dict) and isinstance(row.get(key), float) and math.isnan(row[key]):
                row[key] = None
    return data


def _integer(text: str) -> float:
    """One too large for arithmetic becomes infinite, which the schema then refuses."""
    return int(text) if math.isfinite(float(text)) else float(text)


def _number(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else repr(value)


def _parse(file: Path) -> Any:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        mapping = dict(pairs)
        if len(mapping) < len(pairs):
            keys = [key for key, _ in pairs]
            raise ValueError(f"the key '{max(keys, key=keys.count)}' is repeated")
        return mapping

    try:
        text = files.read_text(file, most=_MOST_PLAN_BYTES)
        return json.loads(text, object_pairs_hook=without_repeats, parse_int=_integer)
    except (ValueError, RecursionError) as error:
        place = Place(str(file), getattr(error, "lineno", None))
        cause = f"not valid JSON: {getattr(error, 'msg', error)}"
        raise InputError(Problem(cause, place=place)) from error


def json_text(data: dict[str, Any]) -> str:
    """JSON with a line for each row, which people can edit and diff."""
    encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode
    lines = []
    for key, value in data.items():
        rows = value if isinstance(value, list) else []
        text = "[\n    " + ",\n    ".join(map(encode, rows)) + "\n  ]" if rows else encode(value)
        lines.append(f"  {encode(key)}: {text}")
    return "{\n" + ",\n".join(lines) + "\n}\n"
