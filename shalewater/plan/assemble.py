"""Assemble `plan.json` from checked decisions, a bound, and the record of the run."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta
from importlib.metadata import version
from typing import Any, NamedTuple, cast

from shalewater.measures.calendar import Calendar
from shalewater.model.build import Model, parts_of, warnings_of
from shalewater.network.outline import outline
from shalewater.network.superstructure import network_of
from shalewater.plan.curtailment import Cause, curtailment
from shalewater.plan.decisions import well_rows
from shalewater.plan.plan import Plan
from shalewater.plan.verify import PlanCheck
from shalewater.program.check.left_out import LeftOutReason, left_out_reasons
from shalewater.program.data.gap import relative_gap, within_gap
from shalewater.results.results import decisions_digest
from shalewater.results.types import (
    PLAN_FORMAT,
    LeftOutRow,
    LimitRow,
    MarginalCostRow,
    Past,
    PlanData,
    PluginRow,
    RunInfo,
    ScheduleRow,
)


@dataclass(frozen=True)
class Origin:
    """The parts of a plan that come from the superstructure and the run, not the decisions."""

    run: RunInfo
    plugins: list[PluginRow]
    outline: dict[str, Any]
    """The plan's keys `setting`, `nodes` and `arcs`."""
    past: Past | None

    @classmethod
    def of(cls, model: Model, settings: Mapping[str, Any], earlier: Mapping[str, Any]) -> Origin:
        """Return the origin of a model's plans. They share any `past` of the plan `earlier`."""
        field = model.superstructure
        network, exchanges = network_of(field), parts_of(model)[0].draft.exchanges
        run = {
            "name": field.name,
            "step": network.document.horizon.step,
            "start": network.document.horizon.start,
            "display_units": network.document.display_units,
            "scenario": field.scenario,
            "inputs_sha256": network.digest(),
            **settings,
            **({"warnings": [*warnings]} if (warnings := warnings_of(model)) else {}),
            "versions": {name: version(name) for name in ("shalewater", "highspy", "pyscipopt")},
        }
        drawn = outline(network)
        for node in drawn["nodes"]:
            for way in ("gains", "loses"):
                if names := exchanges.get((node["name"], way)):
                    node[way] = list(names)
        plugins = cast(list[PluginRow], network.flat.plugins())
        return cls(cast(RunInfo, run), plugins, drawn, earlier.get("past"))


class Sensitivity(NamedTuple):
    """The results of a plan's sensitivity analysis."""

    limits: list[LimitRow]
    left_out: Mapping[int, LeftOutReason] | None
    """By job, the reason why it is left out."""
    window_limits: Sequence[float | None] = ()
    """The shadow price of each of the program's window limits."""
    marginal_costs: list[MarginalCostRow] | None = None
    """It is None if they were not worked out."""
    shut_in_causes: Sequence[Cause] = ()


def assemble_plan(
    check: PlanCheck,
    origin: Origin,
    bound: float | None,
    gap: float,
    sensitivity: Sensitivity | None = None,
    warnings: Sequence[str] = (),
) -> Plan:
    """Return the plan for a check that holds. It is optimal if within `gap` of the `bound`."""
    described, value = check.to_data(), check.verdict.objective.value
    described["schedule"] = _with_dates(described["schedule"], Calendar.of(origin.run))
    shadow_prices = sensitivity.window_limits if sensitivity else ()
    for row, price in zip(described.get("contracts", ()), shadow_prices, strict=False):
        row["worth"] = price
    marginal_costs = sensitivity.marginal_costs if sensitivity else None
    causes = sensitivity.shut_in_causes if sensitivity else ()
    curtailed = list(curtailment(check.program, check.x, causes))
    run = origin.run.copy()
    if origin.past and bound is not None:  # it bounds only the plans with this past
        run.pop("bounds", None)
        run["bound_given_past"], bound = bound, None
    data = {
        "format": PLAN_FORMAT,
        "status": "optimal" if bound is not None and within_gap(value, bound, gap) else "feasible",
        "objective": described.pop("objective"),
        "bound": bound,
        "gap": None if bound is None else relative_gap(value, bound),
        "warnings": list(warnings),
        "plugins": origin.plugins,
        "run": run,
        **({"past": origin.past} if origin.past else {}),
        **described,
        "left_out": _left_out(check, sensitivity),
        **({"curtailment": curtailed} if curtailed else {}),
        **({"limits": sensitivity.limits} if sensitivity else {}),
        **({} if marginal_costs is None else {"marginal_costs": marginal_costs}),
        **origin.outline,
    }
    run["plan_sha256"] = decisions_digest(plan := cast(PlanData, data))
    return Plan(plan)


def _left_out(check: PlanCheck, sensitivity: Sensitivity | None) -> list[LeftOutRow]:
    program = check.program
    reasons = (sensitivity and sensitivity.left_out) or left_out_reasons(program, check.assignments)
    return [
        row
        for job, reason in reasons.items()
        for row in well_rows(program.crew_model, program.crew_model.jobs[job], **reason._asdict())
    ]


def _with_dates(schedule: list[ScheduleRow], calendar: Calendar) -> list[ScheduleRow]:
    """Return the rows with their first and last days, if the horizon has a start."""
    rows = [row.copy() for row in schedule]
    for row in rows:
        first, after = calendar.first_day(row["start"]), calendar.first_day(row["end"] + 1)
        if after:
            row["start_date"], row["end_date"] = str(first), str(after - timedelta(1))
    return rows
