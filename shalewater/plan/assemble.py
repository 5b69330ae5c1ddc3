"""Putting together all that `plan.json` holds."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import timedelta
from importlib.metadata import version
from typing import Any

from shalewater.document.scalars import Calendar
from shalewater.model.build import Model, parts_of
from shalewater.network.outline import outline
from shalewater.network.superstructure import network_of
from shalewater.plan.plan import Plan
from shalewater.plan.schema import PLAN_FORMAT
from shalewater.plan.verify import Examination
from shalewater.report.results import seal


@dataclass(frozen=True)
class Origin:
    """What a plan says of where it came from."""

    run: dict[str, Any]
    plugins: list[dict[str, Any]]
    outline: dict[str, Any]

    @classmethod
    def of(cls, model: Model, settings: Mapping[str, Any]) -> Origin:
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
            "versions": {name: version(name) for name in ("shalewater", "highspy", "pyscipopt")},
        }
        drawn = outline(network)
        for node in drawn["nodes"]:
            for way in ("gains", "loses"):
                if names := exchanges.get((node["name"], way)):
                    node[way] = list(names)
        return cls(run, network.flat.plugins(), drawn)


def assembled(
    examination: Examination,
    origin: Origin,
    proof: Mapping[str, Any],
    limits: list[dict[str, Any]] | None = None,
) -> Plan:
    """`examination` must hold. `proof` has the status, the bound and the gap."""
    described = examination.described()
    described["schedule"] = _dated(described["schedule"], Calendar.of(origin.run))
    data = {
        "format": PLAN_FORMAT,
        "status": proof["status"],
        "objective": described.pop("objective"),
        **proof,
        "plugins": origin.plugins,
        "run": dict(origin.run),
        **described,
        **({} if limits is None else {"limits": limits}),
        **origin.outline,
    }
    data["run"]["plan_sha256"] = seal(data)
    return Plan(data)


def _dated(schedule: list[dict[str, Any]], calendar: Calendar) -> list[dict[str, Any]]:
    """The rows with their first and last days, if the horizon has a start."""
    rows = []
    for row in schedule:
        first, after = calendar.first_day(row["start"]), calendar.first_day(row["end"] + 1)
        days = {"start_date": str(first), "end_date": str(after - timedelta(1))} if after else {}
        rows.append(row | days)
    return rows
