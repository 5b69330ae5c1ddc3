"""The public `Plan`, and the reading and writing of `plan.json`."""

from __future__ import annotations

import copy
import json
import math
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, fields
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar, cast

from shalewater import files
from shalewater.document.checks.validate import validator_for
from shalewater.document.core.tree import Findings, Map, only_numbers
from shalewater.errors import InputError, Place, error_at
from shalewater.folders.manifest import (
    ALTERNATIVES,
    PLAN_FILE,
    alternative_file,
    current_file,
    plan_digest,
)
from shalewater.folders.results import save_plan
from shalewater.measures.display import Units
from shalewater.plan.schema import plan_schema
from shalewater.readers.names import plain_name
from shalewater.results.results import Results, decisions_digest
from shalewater.results.types import PlanData

if TYPE_CHECKING:
    import pandas as pd

    from shalewater.report.core.report import Report

T = TypeVar("T")

_MOST_PLAN_BYTES = 10**9


@dataclass(frozen=True)
class Objective:
    """A plan's value and its parts, as present values in USD."""

    value: float
    """The sum that is maximised: the three parts, each with its weight from the superstructure."""
    sustainability_profit: float
    """The economic profit, less the eco-cost, plus the social profit."""
    economic_profit: float
    """Revenue less cost."""
    eco_cost: float
    """The total of the ledger's eco-costs."""
    social_profit: float
    """The total of the ledger's social terms."""


class Plan:
    """A schedule, flows and equipment, and the results that follow from them.

    `solve` and `read_plan` make one. To change it, edit `to_dict()` and pass that to `verify`. In a
    notebook, a plan displays its totals and its schedule.
    """

    _alternatives: tuple[Plan, ...] | Path = ()  # a folder, until they are read from it

    def __init__(self, data: PlanData) -> None:
        self._data = data

    @property
    def status(self) -> str:
        """`optimal` if proved within the requested gap, or a cent, of the best; else `feasible`."""
        return self._data.get("status", "feasible")

    @property
    def objective(self) -> Objective:
        """The value and its parts. Raises `InputError` if the plan does not state them."""
        stated: Mapping[str, Any] = self._data.get("objective", {})
        if any(field.name not in stated for field in fields(Objective)):
            raise InputError("the plan states no objective; `verify` prices it")
        return Objective(**{field.name: stated[field.name] for field in fields(Objective)})

    @property
    def value(self) -> float:
        """The value that is maximised, in USD."""
        return self.objective.value

    @property
    def bound(self) -> float | None:
        """A value that no plan can exceed, whatever its schedule, or `None` if none was proved."""
        return self._data.get("bound")

    @property
    def gap(self) -> float | None:
        """`(bound − value) / max(abs(bound), 1)`, or `None` if there is no bound."""
        return self._data.get("gap")

    @property
    def restarts(self) -> tuple[int, int]:
        """How many independent restarts of the search ended at this schedule, and out of how many.

        Many that agree are evidence that it is the best, not proof. With none, this is `(0, 0)`.
        """
        stated = self._data.get("run", {}).get("restarts")
        return (stated["at_this_schedule"], stated["count"]) if stated else (0, 0)

    @property
    def alternatives(self) -> tuple[Plan, ...]:
        """The verified plans of the next best schedules that were found, the best first.

        A plan that was read from a results folder has those that are still there, unedited.
        """
        if isinstance(self._alternatives, Path):
            self._alternatives = tuple(_read_alternatives(self._data, self._alternatives))
        return self._alternatives

    def total(self, series: str) -> float:
        """Return a series summed over all nodes and periods, or 0 if there is no such series.

        Examples are `fresh water`, `flowback`, `reused`, `desalinated`, `disposed` and
        `discharged`. The total is in metric units, whatever the file's `display_units`.
        """
        rows = self._data.get("series", [])
        return float(sum(sum(row["values"]) for row in rows if row["name"] == series))

    def table(self, name: str, *, units: Units = "metric") -> pd.DataFrame:
        """Return one of the plan's lists as a pandas DataFrame.

        `name` is `schedule`, `crews`, `left_out`, `flows`, `equipment`, `built`, `variables`,
        `terms`, `series`, `contracts`, `shadow_prices` or `marginal_costs`. The `series` table has
        a row for each period. The `flows` table has a column of mg/L for each component, and a
        column `arrives` if any arc has a delay.

        `shadow_prices` has a row for each limit and period in which it binds, and `marginal_costs`
        one for each port and period with water. Their figures are in USD for each `unit`. One that
        was not worked out is NaN, and the cost of what cannot be done is infinite.

        With `units="field"`, the `volume` column of `flows` becomes `volume (bbl)`, and the tables
        with a `unit` give water in barrels and gas in Mcf. The file's `display_units` has no effect
        here.

        If the horizon has a `start`, then `schedule` and the tables with a `period` gain a `date`:
        the first day of the row's period, or of the well's start.
        """
        from shalewater.plan.tables import table  # pandas is slow to import

        return table(self._data, name, units)

    def report(self, *, units: Units | None = None) -> Report:
        """Return the plan's `Report`, in the file's `display_units` unless you name others."""
        from shalewater.report.core.report import with_plan
        from shalewater.report.pages.plan_report import plan_report

        return with_plan(plan_report(results_of(self, units)), self.save)

    def to_dict(self) -> dict[str, Any]:
        """Return a copy of the content of `plan.json`."""
        return copy.deepcopy(dict(self._data))

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write a `.json` file, or `plan.json` in a folder, and return the file's path.

        A `plan.json` replaces the folder's earlier plan, whose report and alternatives are removed.
        This plan's alternatives go in the folders `alternatives/1`, `alternatives/2` and so on.
        """
        file = Path(path) if Path(path).suffix.lower() == ".json" else Path(path, PLAN_FILE)
        content = json_text(self._data).encode()
        if file.name != PLAN_FILE:
            return files.write_or_beside(file, content)
        alternatives = {
            each._data["run"]["alternative"]: json_text(each._data).encode()
            for each in self.alternatives
        }
        return save_plan(file.parent, content, plan_digest(self._data), alternatives)

    def __repr__(self) -> str:
        value = self._data.get("objective", {}).get("value")
        return f"<Plan {self.status}" + ("" if value is None else f": {value:,.0f} USD") + ">"

    def _repr_html_(self) -> str | None:
        from shalewater.report.pages.plan_report import plan_summary

        return plan_summary(Results(self._data)) if Results.can_read(self._data) else None


PlanSource = Plan | Mapping[str, Any] | str | os.PathLike[str]


def data_of(plan: Plan) -> PlanData:
    """Return the plan's own data. It is not a copy, so the caller must not change it."""
    return plan._data


def with_alternatives(plan: Plan, alternatives: tuple[Plan, ...] | Path) -> Plan:
    """Give a plan those that its `run` lists, or the results folder in which to look for them."""
    plan._alternatives = alternatives
    return plan


def _read_alternatives(best: PlanData, folder: Path) -> Iterator[Plan]:
    for number, row in enumerate(best.get("run", {}).get("alternatives", ()), 1):
        with suppress(InputError):
            plan = read_plan(current_file(folder, alternative_file(number)))
            numbered = plan._data.get("run", {}).get("alternative") == number
            if numbered and decisions_digest(plan._data) == row["plan_sha256"]:
                yield plan


def plain_data_of(plan: Plan) -> PlanData:
    """Return the plan's data with its names spelt as a loaded field's are, to match the two.

    An earlier release, or a person, may have stored a name with a no-break space in it.
    """
    plain_spelling = cache(plain_name)

    def plain(value: Any) -> Any:
        if isinstance(value, dict):
            return {plain_spelling(key): plain(each) for key, each in value.items()}
        if isinstance(value, list) and not only_numbers(value):
            return list(map(plain, value))
        return plain_spelling(value) if isinstance(value, str) else value

    data = {key: value if key == "run" else plain(value) for key, value in plan._data.items()}
    return cast(PlanData, data)


def results_of(plan: Plan, units: Units | None = None) -> Results:
    return Results(plan._data, units)


def read_plan(source: PlanSource) -> Plan:
    """Return a `Plan` from a file, a results folder or a dict.

    Only its form is checked. `verify` checks that it holds.
    """
    if isinstance(source, Plan):
        return source
    place, folder = None, None
    if isinstance(source, Mapping):
        data = _from_python(source)
    else:
        is_folder = os.path.isdir(source)  # noqa: PTH112 (`Path.is_dir` raises if it cannot look)
        file = current_file(Path(source), PLAN_FILE) if is_folder else Path(source)
        place, data = Place(str(file)), _parse(file)
        folder = file.absolute().parent
    findings = Findings(Map(place))
    validator_for().check(data, plan_schema(described=False), (), findings)
    findings.stop_on_errors()
    return with_alternatives(Plan(data), folder or ())


def named_plans(sources: Iterable[PlanSource] | Mapping[str, PlanSource]) -> dict[str, Plan]:
    """Read plans, and name each after its path unless a mapping names it.

    A folder of results folders gives all their plans.
    """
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
            name = f"alternative {name}" if place.parent.name == ALTERNATIVES else name
            plan = read_plan(each.parent if each in inner else each)
            found.append((name.removesuffix(".json"), plan))
    return distinct(found)


def distinct(named: Sequence[tuple[str, T]]) -> dict[str, T]:
    """Return the pairs as a dict, in which a repeated name gains a number, as in `plan (2)`."""
    entries: dict[str, T] = {}
    for name, each in named:
        numbered = (f"{name} ({number})" for number in range(2, len(named) + 2))
        entries[next(n for n in (name, *numbered) if n not in entries)] = each
    return entries


def _from_python(plan: Mapping[str, Any]) -> Any:
    try:
        data = json.loads(json.dumps(dict(plan), default=_number), parse_int=_integer)
    except (TypeError, ValueError, RecursionError) as error:
        raise InputError(f"the plan holds what JSON cannot: {error}") from error
    # In rows that come back from a table, pandas has turned each null into NaN.
    nullable = {"schedule": "batch", "flows": "mode", "variables": "period", "shut_in": "well"}
    for table, key in nullable.items():
        for row in data[table] if isinstance(data.get(table), list) else []:
            if isinstance(row, dict) and isinstance(row.get(key), float) and math.isnan(row[key]):
                row[key] = None
    return data


def _integer(text: str) -> float:
    """Parse an integer. One too large for arithmetic becomes infinite, which the schema refuses."""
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
        raise error_at(place, cause) from error


def json_text(data: Mapping[str, Any]) -> str:
    """Return JSON with a line for each row, which people can edit and compare."""
    encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode
    lines = []
    for key, value in data.items():
        rows = value if isinstance(value, list) else []
        text = "[\n    " + ",\n    ".join(map(encode, rows)) + "\n  ]" if rows else encode(value)
        lines.append(f"  {encode(key)}: {text}")
    return "{\n" + ",\n".join(lines) + "\n}\n"
