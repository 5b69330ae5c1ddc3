"""A plan for a schedule that was changed by hand, in the time that a person will wait."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from shalewater import api
from shalewater.errors import InputError, NoPlanError
from shalewater.network.superstructure import Superstructure
from shalewater.plan.assemble import Origin, assemble_plan
from shalewater.plan.decisions import schedule_rows, to_point
from shalewater.plan.plan import Plan, data_of
from shalewater.plan.verify import PlanCheck
from shalewater.program.data.arrays import Vector
from shalewater.program.data.capacity_options import Order
from shalewater.program.data.crews import Assignment
from shalewater.program.data.program import Program
from shalewater.program.transform.fixing import with_fixed_columns
from shalewater.solver.backends.highs import Highs, Status
from shalewater.solver.bounds.conditioning import SMALL
from shalewater.solver.budget import Budget
from shalewater.solver.channel import Channel
from shalewater.solver.diagnosis.infeasibility import diagnose_infeasibility
from shalewater.solver.diagnosis.misleading import warnings_about
from shalewater.solver.formulations.blending import within_ranges
from shalewater.solver.formulations.linear import LinearModel
from shalewater.solver.options import Options
from shalewater.solver.subproblem.lns import Lns
from shalewater.solver.subproblem.orders import same_sizes
from shalewater.solver.subproblem.round_and_repair import RoundAndRepair
from shalewater.workbench.changes import Changes
from shalewater.workbench.rearranging import rearranged


@dataclass(frozen=True)
class Patience:
    """In seconds."""

    usual: float = 1.6
    """From the request. Equipment is improved until then."""
    longest: float = 90
    """For a first plan of a large field."""
    more: float = 0.5
    """On such a field, equipment gets this share of what that plan took."""
    explaining: float = 1.5


PATIENCE = Patience()


class Pricer:
    """Keeps the field's program, so that a change costs only its LPs."""

    def __init__(self, field: Superstructure) -> None:
        model, self.program = api.compile_field(field, {})
        self._origin = Origin.of(model, {}, {})

    def priced(self, plan: Plan, changes: Changes, budget: Budget, name: str) -> Plan:
        """The plan nearest to `plan` that has these changes. It holds, and nothing more is proved.

        Raises `InputError` for a change that breaks a rule, and `NoPlanError` if no plan is found.
        """
        program, crew_model = self.program, self.program.crew_model
        x, assignments, _ = to_point(program, data_of(plan))
        assignments = sorted(
            rearranged(crew_model, assignments, self._pins(changes)), key=lambda b: b.start
        )
        x[crew_model.columns()] = 0.0
        crew_model.enter(assignments, x)
        held = with_fixed_columns(self._with_builds(changes, x), crew_model.columns(), x)
        for found in self._plans(held, x, budget):
            # A point does not say which of several like crews does a job.
            rows = PlanCheck.of_point(program, found).rows
            examined = PlanCheck(program, {**rows, "schedule": schedule_rows(program, assignments)})
            if examined.verdict:
                origin = replace(self._origin, run=self._origin.run | {"name": name})
                told = warnings_about(examined, Budget(PATIENCE.explaining))
                return assemble_plan(examined, origin, None, 0.0, warnings=told)
        raise NoPlanError(_why_not(held))

    def _pins(self, changes: Changes) -> dict[int, Assignment | None]:
        crew_model, pins = self.program.crew_model, dict[int, Assignment | None]()
        for job, pin in changes.jobs.items():
            if pin and pin.crew not in crew_model.crews:
                raise InputError(f"the field has no crew '{pin.crew}'")
            index = job.index_in(crew_model)
            pins[index] = (
                Assignment(index, crew_model.crews.index(pin.crew), pin.start) if pin else None
            )
        return pins

    def _with_builds(self, changes: Changes, x: Vector) -> Program:
        """Also enters them in `x`."""
        program, columns = self.program, [np.zeros(0, np.intp)]
        for where, size in changes.builds.items():
            menu = program.capacity_options.get(where)
            names = [each.name for each in menu.sizes] if menu else []
            if menu is None or size not in (None, *names):
                raise InputError(f"the field has no size '{size or ''}' to build at {where}")
            order = None if size is None else Order(names.index(size), menu.periods[0])
            x[menu.steps] = menu.values(order)
            columns.append(menu.steps.ravel())
        at, lower, upper = np.concatenate(columns), program.lower.copy(), program.upper.copy()
        lower[at], upper[at] = (bounds[at] for bounds in same_sizes(program, x))
        return replace(program, lower=lower, upper=upper)

    def _plans(self, held: Program, x: Vector, budget: Budget) -> Sequence[Vector]:
        """The best first. The old equipment is tried too: for a small change it is hard to beat."""
        rounding = RoundAndRepair(Channel(held, Options(), 0, budget, lambda *_: None))
        began, plans = budget.used, list[Vector]()

        def spare() -> Budget:
            """All that is left until there is a plan; after that, little."""
            more = max(PATIENCE.usual - budget.used, PATIENCE.more * (budget.used - began))
            return budget.share(1, at_most=more) if plans else budget

        ways: list[Callable[[Vector, Budget], Vector | None]]
        ways = [rounding.mend, partial(rounding.plan, as_built=True)]
        if len(held.lower) > SMALL and rounding.only_fleets:
            ways.insert(1, rounding.rough)
        if len(rounding.sizes):
            ways.append(rounding.plan)
        for way in ways:
            if plans and budget.used >= PATIENCE.usual:
                break
            if (found := way(x, spare())) is not None:
                plans.append(found)
        plans.sort(key=lambda plan: -float(held.objective @ plan))
        if plans:
            share, lns = spare(), Lns(rounding)
            plans.insert(0, lns.polish(lns.trim(plans[0], share), share))
        return plans


def _why_not(held: Program) -> str:
    """Limits are blamed only where the relaxation proves that the water cannot be planned."""
    budget = Budget(PATIENCE.explaining)
    relaxed = Highs(within_ranges(held, LinearModel.of(held)).relaxed())
    if relaxed.solve(budget) is Status.INFEASIBLE and (
        reasons := diagnose_infeasibility(held, budget)
    ):
        return f"the water cannot be planned for this schedule: {'; '.join(reasons)}"
    return "no plan was found for the water of this schedule, though one may exist"
