"""Putting together all that `plan.json` holds."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta
from importlib.metadata import version
from typing import Any, NamedTuple

from shalewater.measures.calendar import Calendar
from shalewater.model.build import Model, parts_of, warnings_of
from shalewater.network.outline import outline
from shalewater.network.superstructure import network_of
from shalewater.plan.decisions import well_rows
from shalewater.plan.plan import Plan
from shalewater.plan.schema import PLAN_FORMAT
from shalewater.plan.verify import PlanCheck
from shalewater.program.check.left_out import LeftOutReason, left_out_reasons
from shalewater.program.data.gap import relative_gap, within_gap
from shalewater.results.results import decisions_digest


@dataclass(frozen=True)
class Origin:
    """What a plan says of where it came from."""

    run: dict[str, Any]
    plugins: list[dict[str, Any]]
    outline: dict[str, Any]
    past: Mapping[str, Any] | None

    @classmethod
    def of(cls, model: Model, settings: Mapping[str, Any], earlier: Mapping[str, Any]) -> Origin:
        """`earlier` is a plan whose `past`, if it has one, this one shares."""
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
        return cls(run, network.flat.plugins(), drawn, earlier.get("past"))


class Sensitivity(NamedTuple):
    """What further LPs have found out about a plan."""

    limits: list[dict[str, Any]]
    absences: Mapping[int, LeftOutReason] | None
    window_limits: Sequence[float | None] = ()
    """What easing each of the program's quotas is worth."""


def assemble_plan(
    check: PlanCheck,
    origin: Origin,
    bound: float | None,
    gap: float,
    appraisal: Sensitivity | None = None,
    warnings: Sequence[str] = (),
) -> Plan:
    """`examination` must hold. It is optimal if it is within `gap` of the proved `bound`."""
    described, value = check.described(), check.verdict.objective.value
    described["schedule"] = _dated(described["schedule"], Calendar.of(origin.run))
    worths = appraisal.window_limits if appraisal else ()
    for row, worth in zip(described.get("contracts", ()), worths, strict=False):
        row["worth"] = worth
    run = dict(origin.run)
    if origin.past and bound is not None:  # it is no bound over all plans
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
        "left_out": _left_out(check, appraisal),
        **({"limits": appraisal.limits} if appraisal else {}),
        **origin.outline,
    }
    run["plan_sha256"] = decisions_digest(data)
    return Plan(data)


def _left_out(check: PlanCheck, appraisal: Sensitivity | None) -> list[dict[str, Any]]:
    program = check.program
    found = (appraisal and appraisal.absences) or left_out_reasons(program, check.assignments)
    return [
        {**well, **absence._asdict()}
        for job, absence in found.items()
        for well in well_rows(program.crew_model, program.crew_model.jobs[job])
    ]


def _dated(schedule: list[dict[str, Any]], calendar: Calendar) -> list[dict[str, Any]]:
    """The rows with their first and last days, if the horizon has a start."""
    rows = []
    for row in schedule:
        first, after = calendar.first_day(row["start"]), calendar.first_day(row["end"] + 1)
        days = {"start_date": str(first), "end_date": str(after - timedelta(1))} if after else {}
        rows.append(row | days)
    return rows
