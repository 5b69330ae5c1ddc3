"""Testing a plan against the true rules, and pricing it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from shalewater.plan.decisions import built_rows, schedule_rows, to_point, to_rows
from shalewater.plan.plan import Objective
from shalewater.program.check import feasibility
from shalewater.program.check.schedule_rules import schedule_violations
from shalewater.program.check.violation import Violation
from shalewater.program.data.arrays import Vector
from shalewater.program.data.program import Program
from shalewater.program.transform.loops import dry_loops

_CENT = 0.01


@dataclass(frozen=True)
class Verdict:
    """What `verify` finds. The objective is worked out afresh, whatever the plan states."""

    violations: tuple[Violation, ...]
    objective: Objective
    built: tuple[dict[str, Any], ...] = field(default=(), hash=False)
    """The plan's rows of `built`, with the capacity and the capital that the field gives each."""
    repaired: tuple[Violation, ...] = ()
    """If the plan gains from missing rules within their tolerance, these are the misses. The
    objective is then that of the nearest plan that meets the rules exactly."""

    @property
    def holds(self) -> bool:
        return not self.violations

    def __bool__(self) -> bool:
        return self.holds


class PlanCheck:
    """A plan's rows, put through the program."""

    def __init__(self, program: Program, rows: Mapping[str, Any]) -> None:
        self.program = program
        self.rows = rows
        x, assignments, strays = to_point(program, rows)
        self.x = feasibility.snap_to_bounds(program, x)
        self.assignments = assignments
        self.concentration = feasibility.complete(program, self.x)
        self.amounts = program.ledger @ self.x
        broken = [*strays, *schedule_violations(program.crew_model, assignments)]
        broken += feasibility.violations(program, self.x)
        self.dry_loops = dry_loops(program, self.x)
        broken += self._harmful_loops(bool(broken))
        broken.sort(key=lambda violation: violation.period or 0)
        self.verdict = Verdict(tuple(broken), self._objective(), tuple(built_rows(program, self.x)))

    @classmethod
    def of_point(cls, program: Program, x: Vector) -> PlanCheck:
        """Examine what would be written for `x`, not `x` itself."""
        found = cls(program, to_rows(program, x))
        if not found.dry_loops:
            return found
        x = found.x.copy()
        x[np.concatenate(found.dry_loops)] = 0.0
        emptied = cls(program, found.with_water_of(x))
        return emptied if emptied.verdict else found

    def with_water_of(self, x: Vector) -> dict[str, Any]:
        """This plan's rows, with the flows and the plugins' variables of `x`."""
        rows = to_rows(self.program, x)
        return {**self.rows, "flows": rows["flows"], "variables": rows["variables"]}

    def _harmful_loops(self, broken_anyway: bool) -> Iterator[Violation]:
        """A solver may leave flows in a dry loop. They pass if no money or rule rests on them."""
        if not self.dry_loops:
            return
        program, x = self.program, self.x.copy()
        x[np.concatenate(self.dry_loops)] = 0.0
        feasibility.complete(program, x)
        needed = not broken_anyway and any(feasibility.violations(program, x))
        if needed or abs(program.objective @ (self.x - x)) > _CENT:
            for columns in self.dry_loops:
                arc, _, period, unit = program.columns[columns[0]]
                volume = float(self.x[columns].max())
                yield Violation(arc, "water circles a loop that holds none", period, volume, unit)

    def tidied(self) -> PlanCheck:
        """The same decisions, in rows as `solve` writes them. A point would forget the crews."""
        schedule = schedule_rows(
            self.program, sorted(self.assignments, key=lambda b: (b.start, b.crew))
        )
        return PlanCheck(self.program, to_rows(self.program, self.x) | {"schedule": schedule})

    def _objective(self) -> Objective:
        totals: dict[str, float] = defaultdict(float)
        for account, amount in zip(self.program.accounts, self.amounts, strict=True):
            totals[account.kind] += amount
        economic = totals["revenue"] - totals["cost"]
        sustainability = economic - totals["eco_cost"] + totals["social"]
        value = float(self.program.objective @ self.x)
        figures = (value, sustainability, economic, totals["eco_cost"], totals["social"])
        return Objective(*(_rounded(figure) for figure in figures))

    def described(self) -> dict[str, Any]:
        """The rows, and all that follows from them, as `plan.json` holds it."""
        quality = self._quality()
        return {
            "objective": asdict(self.verdict.objective),
            "schedule": self.rows["schedule"],
            "flows": [
                {**row, "quality": quality[row["from"]].get(row["period"], quality[row["from"]][0])}
                for row in self.rows["flows"]
            ],
            "equipment": self.rows["equipment"],
            "built": list(self.verdict.built),
            "variables": self.rows.get("variables", []),
            "crews": self._crews(),
            "terms": self._terms(),
            "series": self._series(),
            **({"contracts": self._contracts()} if self.program.window_limits.each else {}),
        }

    def _contracts(self) -> list[dict[str, Any]]:
        window_limits = self.program.window_limits
        return [
            {
                "node": window_limit.label.node,
                "name": window_limit.name,
                "kind": window_limit.kind,
                "unit": window_limit.label.unit,
                "first": window_limit.first,
                "last": window_limit.last,
                "limit": _rounded(window_limit.limit),
                "amount": _rounded(amount),
                "missed": _rounded(missed),
                **(
                    {} if window_limit.fee is None else {"fee": _rounded(window_limit.fee * missed)}
                ),
            }
            for window_limit, amount, missed in zip(
                window_limits.each,
                window_limits.amounts @ self.x,
                window_limits.missed(self.x),
                strict=True,
            )
        ]

    def _crews(self) -> list[dict[str, Any]]:
        crew_model, rows = self.program.crew_model, []
        routes = crew_model.routes(self.assignments)
        for crew, name in enumerate(crew_model.crews):
            work = [
                crew_model.jobs[job].duration for job, its, _ in self.assignments if its == crew
            ]
            route = routes.get(crew, [])
            waiting = len(crew_model.waits(crew, route, self.assignments)) if route else 0
            moving = len(route[1:]) * crew_model.pool(crew).move_time
            counts = {"jobs": len(work), "arrivals": len(route), "fracturing": sum(work)}
            rows.append({"crew": name, **counts, "moving": moving, "idle": waiting - moving})
        return rows

    def _terms(self) -> list[dict[str, Any]]:
        program = self.program
        later = dict(zip(program.later, program.later_values @ self.x, strict=True))
        return [
            {**account._asdict(), "amount": _rounded(amount), **_beyond(later.get(account, 0))}
            for account, amount in zip(program.accounts, self.amounts, strict=True)
            if _rounded(amount)
        ]

    def _quality(self) -> dict[str, dict[int, dict[str, float]]]:
        """Concentrations by outlet and period. Period 0 has those that never change."""
        program, blends = self.program, self.program.blends
        quality: dict[str, dict[int, dict[str, float]]] = defaultdict(lambda: {0: {}})
        for (outlet, component), value in program.known_quality.items():
            quality[outlet][0][component] = value
        outlet_of = {
            column: arc.tail
            for arc, columns in zip(program.arcs, program.flows.tolist(), strict=True)
            for column in columns
        }
        values = self.concentration * blends.scale
        for blend, column in zip(blends.part_blend, blends.part_volume, strict=True):
            if self.x[column] and column in outlet_of:
                _, component, t, _ = blends.labels[blend]
                at = quality[outlet_of[column]]
                at.setdefault(t or 0, dict(at[0]))[component] = _rounded(values[blend])
        return quality

    def _series(self) -> list[dict[str, Any]]:
        program, blends = self.program, self.program.blends
        width = program.periods + 1  # the last entry is all that follows the horizon
        series: dict[tuple[str, str, str], Vector] = defaultdict(lambda: np.zeros(width))
        for label, value in zip(program.series, program.series_values @ self.x, strict=True):
            series[label.node, label.name, label.unit][(label.period or 1) - 1] += value
        wet = blends.volume @ self.x > feasibility.TRICKLE
        concentration = np.where(wet, self.concentration * blends.scale, 0.0)
        for part in np.flatnonzero(np.isin(blends.part_volume, program.levels)):
            blend, store = blends.part_blend[part], program.columns[blends.part_volume[part]]
            key = (store.node, f"{blends.labels[blend].name} in store", "mg/L")
            series[key][(store.period or 1) - 1] = concentration[blend]
        return [
            {
                "node": node,
                "name": name,
                "unit": unit,
                "values": rounded[:-1],
                **_beyond(values[-1]),
            }
            for (node, name, unit), values in series.items()
            if any(rounded := [_rounded(value) for value in values])
        ]


def _beyond(amount: float) -> dict[str, float]:
    return {"beyond": _rounded(amount)} if _rounded(amount) else {}


def _rounded(value: float) -> float:
    return round(float(value), 4) + 0.0  # adding 0.0 turns -0.0 into 0.0
