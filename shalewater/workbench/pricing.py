"""Find a plan for a schedule that was changed by hand, in the time that a person will wait."""

import time
from dataclasses import replace
from functools import cache, partial

import numpy as np

from shalewater import api
from shalewater.errors import InputError
from shalewater.network.superstructure import Superstructure
from shalewater.plan.assemble import Origin, assemble_plan
from shalewater.plan.decisions import to_point
from shalewater.plan.plan import Plan, data_of
from shalewater.program.data.arrays import Indices, Vector
from shalewater.program.data.capacity_options import Order
from shalewater.program.data.crews import Assignment
from shalewater.solver.methods.fixed_schedule import price_schedule
from shalewater.workbench.changes import Changes
from shalewater.workbench.rearranging import rearrange


class Pricer:
    """Keeps the field's compiled program, so that a change costs only its LPs."""

    def __init__(self, field: Superstructure) -> None:
        model, self.program = api.compile_field(field)
        self._origin = Origin.of(model, {}, {})
        self._freed = cache(partial(api.free_shut_ins, field))

    def price(self, plan: Plan, changes: Changes, began: float, name: str) -> Plan:
        """Return a plan near `plan` that has these changes. It holds, but has no bound.

        `began` is the `time.monotonic` at which the user asked. Raises `InputError` for a change
        that breaks a rule, and `NoPlanError` if no plan is found.
        """
        program = self.program
        x, assignments, _ = to_point(program, data_of(plan))
        assignments = rearrange(program.crew_model, assignments, self._pins(changes))
        assignments = sorted(assignments, key=lambda assignment: assignment.start)
        sizes = self._enter_builds(changes, x)
        waited = time.monotonic() - began
        check, sensitivity, warnings = price_schedule(
            program, x, assignments, sizes, waited, self._freed
        )
        origin = replace(self._origin, run=self._origin.run | {"name": name})
        return assemble_plan(check, origin, None, 0.0, sensitivity, warnings)

    def _pins(self, changes: Changes) -> dict[int, Assignment | None]:
        """Return, by job, the assignment that the user chose, or None if it is left out."""
        crew_model, pins = self.program.crew_model, dict[int, Assignment | None]()
        for job, pin in changes.jobs.items():
            if pin and pin.crew not in crew_model.crews:
                raise InputError(f"the field has no crew '{pin.crew}'")
            index = job.index_in(crew_model)
            pins[index] = (
                Assignment(index, crew_model.crews.index(pin.crew), pin.start) if pin else None
            )
        return pins

    def _enter_builds(self, changes: Changes, x: Vector) -> Indices:
        """Enter the sizes that the user chose in `x`, and return their columns."""
        columns = [np.zeros(0, np.intp)]
        for where, size in changes.builds.items():
            options = self.program.capacity_options.get(where)
            names = [each.name for each in options.sizes] if options else []
            if options is None or size not in (None, *names):
                raise InputError(f"the field has no size '{size or ''}' to build at {where}")
            order = None if size is None else Order(names.index(size), options.periods[0])
            x[options.steps] = options.values(order)
            columns.append(options.steps.ravel())
        return np.concatenate(columns)
