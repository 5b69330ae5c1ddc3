"""Check a plan against every rule with exact blending, and work out its value."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from typing import cast

import numpy as np

from shalewater.plan.decisions import built_rows, schedule_rows, to_point, to_rows
from shalewater.plan.plan import Objective
from shalewater.plan.shut_in import recovery_rows
from shalewater.program.check import feasibility
from shalewater.program.check.schedule_rules import schedule_violations
from shalewater.program.check.violation import Violation
from shalewater.program.data.arrays import Vector
from shalewater.program.data.program import Program
from shalewater.program.transform.loops import dry_loops
from shalewater.results.types import (
    BuiltRow,
    ContractRow,
    CrewRow,
    Decisions,
    ObjectiveData,
    PlanData,
    SeriesRow,
    TermRow,
)

_CENT = 0.01
_DIGITS = 4


@dataclass(frozen=True)
class Verdict:
    """What `verify` finds. A verdict is true if the plan holds."""

    violations: tuple[Violation, ...]
    """The rules that the plan breaks, in order of period."""
    objective: Objective
    """The value and its parts, worked out from the plan's decisions, whatever the plan states."""
    built: tuple[BuiltRow, ...] = field(default=(), hash=False)
    """The plan's rows of `built`, with the capacity and the capital that the field gives each."""
    repaired: tuple[Violation, ...] = ()
    """If the plan gains from missing rules within their tolerances, these are the rules that it
    misses. The objective is then lowered to that of the nearest plan that meets them exactly."""

    @property
    def holds(self) -> bool:
        """Whether the plan meets every rule, to the tolerances."""
        return not self.violations

    def __bool__(self) -> bool:
        return self.holds


class PlanCheck:
    """A plan's decisions as a point of the program, with the verdict on them."""

    def __init__(self, program: Program, rows: Decisions) -> None:
        self.program = program
        self.rows = rows
        x, assignments, misfits = to_point(program, rows)
        self.x = feasibility.snap_to_bounds(program, x)
        self.assignments = assignments
        self.concentration = feasibility.complete(program, self.x)
        self.amounts = program.ledger @ self.x
        broken = [*misfits, *schedule_violations(program.crew_model, assignments)]
        broken += feasibility.violations(program, self.x)
        self.dry_loops = dry_loops(program, self.x)
        broken += self._harmful_loops(bool(broken))
        broken.sort(key=lambda violation: violation.period or 0)
        self.verdict = Verdict(tuple(broken), self._objective(), tuple(built_rows(program, self.x)))

    @classmethod
    def of_point(cls, program: Program, x: Vector) -> PlanCheck:
        """Check the rounded rows that would be written for `x`, without its dry loops if it can."""
        check = cls(program, to_rows(program, x))
        if not check.dry_loops:
            return check
        x = check.x.copy()
        x[np.concatenate(check.dry_loops)] = 0.0
        emptied = cls(program, check.with_water_of(x))
        return emptied if emptied.verdict else check

    def with_water_of(self, x: Vector) -> Decisions:
        """Return this plan's rows, with the flows, shut-ins and plugins' variables of `x`."""
        rows = to_rows(self.program, x)
        kept = {**self.rows, "flows": rows["flows"], "variables": rows["variables"]}
        return cast(Decisions, {**kept, "shut_in": rows["shut_in"]})

    def _harmful_loops(self, broken_anyway: bool) -> Iterator[Violation]:
        """Yield the dry loops, if any money or rule depends on them. A solver may leave others."""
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

    def in_standard_form(self) -> PlanCheck:
        """Return the check of the same decisions, in rows as `solve` writes them."""
        # A point does not say which crew of a group does a job, so the assignments are kept.
        in_order = sorted(self.assignments, key=lambda each: (each.start, each.crew))
        schedule = schedule_rows(self.program, in_order)
        return PlanCheck(self.program, {**to_rows(self.program, self.x), "schedule": schedule})

    def _objective(self) -> Objective:
        totals: dict[str, float] = defaultdict(float)
        for account, amount in zip(self.program.accounts, self.amounts, strict=True):
            totals[account.kind] += amount
        economic = totals["revenue"] - totals["cost"]
        sustainability = economic - totals["eco_cost"] + totals["social"]
        value = float(self.program.objective @ self.x)
        figures = (value, sustainability, economic, totals["eco_cost"], totals["social"])
        return Objective(*(_rounded(figure) for figure in figures))

    def to_data(self) -> PlanData:
        """Return the decisions and the results that follow, as `plan.json` holds them."""
        quality = self._quality()
        data: PlanData = {
            "objective": cast(ObjectiveData, asdict(self.verdict.objective)),
            "schedule": self.rows["schedule"],
            "flows": [
                {**row, "quality": quality[row["from"]].get(row["period"], quality[row["from"]][0])}
                for row in self.rows["flows"]
            ],
            "equipment": self.rows["equipment"],
            "built": list(self.verdict.built),
            "variables": self.rows.get("variables", []),
            "shut_in": self.rows.get("shut_in", []),
            "crews": list(self._crews()),
            "terms": list(self._terms()),
            "series": list(self._series()),
        }
        if self.program.window_limits.each:
            data["contracts"] = list(self._contracts())
        if data["shut_in"]:
            data["recoveries"] = recovery_rows(self.program, data["shut_in"])
        if self.program.leases:
            data["leases"] = [
                {"node": name, "min_term": lease.min_term, "lead_time": lease.lead_time}
                for name, lease in self.program.leases.items()
            ]
        return data

    def _contracts(self) -> Iterator[ContractRow]:
        limits = self.program.window_limits
        amounts, misses = limits.amounts @ self.x, limits.missed(self.x)
        for limit, amount, missed in zip(limits.each, amounts, misses, strict=True):
            # A permit for a trace metal may be for much less than a gram.
            digits = _DIGITS - math.floor(math.log10(min(abs(limit.limit), 1) or 1))
            row: ContractRow = {
                "node": limit.label.node,
                "name": limit.name,
                "kind": limit.kind,
                "unit": limit.label.unit,
                "first": limit.first,
                "last": limit.last,
                "limit": _rounded(limit.limit, digits),
                "amount": _rounded(amount, digits),
                "missed": _rounded(missed, digits),
            }
            yield row if limit.fee is None else {**row, "fee": _rounded(limit.fee * missed)}

    def _crews(self) -> Iterator[CrewRow]:
        crew_model = self.program.crew_model
        routes = crew_model.routes(self.assignments)
        for crew, name in enumerate(crew_model.crews):
            jobs = [crew_model.jobs[each.job] for each in self.assignments if each.crew == crew]
            route = routes.get(crew, [])
            waiting = len(crew_model.waits(crew, route, self.assignments)) if route else 0
            moving = len(route[1:]) * crew_model.group(crew).move_time
            yield {
                "crew": name,
                "jobs": len(jobs),
                "arrivals": len(route),
                "fracturing": sum(job.duration for job in jobs),
                "moving": moving,
                "idle": waiting - moving,
            }

    def _terms(self) -> Iterator[TermRow]:
        program = self.program
        later = dict(zip(program.later, program.later_values @ self.x, strict=True))
        for account, amount in zip(program.accounts, map(_rounded, self.amounts), strict=True):
            if amount:
                kind, term, node = account
                row = TermRow(kind=kind, term=term, node=node, amount=amount)
                beyond = _rounded(later.get(account, 0))
                yield {**row, "beyond": beyond} if beyond else row

    def _quality(self) -> dict[str, dict[int, dict[str, float]]]:
        """Return the concentrations by outlet and period. Period 0 has the constant ones."""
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

    def _series(self) -> Iterator[SeriesRow]:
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
        for (node, name, unit), exact in series.items():
            *values, beyond = map(_rounded, exact)
            if any(values) or beyond:
                row = SeriesRow(node=node, name=name, unit=unit, values=values)
                yield {**row, "beyond": beyond} if beyond else row


def _rounded(value: float, digits: int = _DIGITS) -> float:
    return round(float(value), digits) + 0.0  # adding 0.0 turns -0.0 into 0.0
