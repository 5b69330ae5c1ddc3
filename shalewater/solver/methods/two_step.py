"""The two-step method: solve a McCormick MILP, and then the MINLP with its schedule fixed.

The MILP gives an upper bound and a schedule, and the MINLP gives a plan. See McCormick (1976),
"Computability of global solutions to factorable nonconvex programs: Part I".
"""

import math

import numpy as np

from shalewater.program.data.arrays import Vector
from shalewater.solver.backends.highs import Highs
from shalewater.solver.bounds.minlp import solve_minlp
from shalewater.solver.bounds.relaxation import Relaxation
from shalewater.solver.budget import Budget
from shalewater.solver.formulations.blending import within_ranges
from shalewater.solver.formulations.linear import LinearModel
from shalewater.solver.methods.steps import Worker

_CUTS_SHARE, _MILP_SHARE = 0.2, 0.55


def two_step(worker: Worker, budget: Budget) -> None:
    channel, relaxed = worker.channel, None
    with channel.step("step 1: the McCormick MILP"):
        relaxation = Relaxation(channel, envelopes=True)
        if channel.options.starting_plan:
            relaxation.cut(budget.share(_CUTS_SHARE))
        relaxation.branch(budget.share(_MILP_SHARE))
        relaxed = relaxation.solutions[-1] if relaxation.solutions else channel.point
    if relaxed is not None and channel.bound > -math.inf:
        with channel.step("step 2: the MINLP with the schedule fixed"):
            _second_step(worker, relaxed, budget)


def _second_step(worker: Worker, relaxed: Vector, budget: Budget) -> None:
    channel, program, rounding = worker.channel, worker.program, worker.rounding
    milp_value = float(program.objective @ relaxed)

    def note_plan(x: Vector | None) -> None:
        noted = channel.notes.get("two_step", {}).get("minlp_value", -math.inf)
        if x is not None and (value := float(program.objective @ x)) > noted:
            # The supervisor adds the gap, since only it knows which bound can be trusted.
            channel.note("two_step", {"milp_value": milp_value, "minlp_value": value})

    def note_bound(bound: float) -> None:
        if -math.inf < bound < channel.notes.get("bound_with_schedule_fixed", channel.bound):
            channel.note("bound_with_schedule_fixed", bound)

    schedule = program.crew_model.columns()
    integers = schedule[program.integer[schedule]]
    chosen = np.round(relaxed[integers])
    form, start = LinearModel.of(program).bounded(integers, chosen, chosen), None
    if channel.options.starting_plan:
        start = rounding.repair(relaxed, budget)
        note_plan(start := rounding.plan(relaxed, budget) if start is None else start)
        highs = Highs(within_ranges(program, form).relaxed())
        highs.solve(budget)
        note_bound(highs.bound)
    solve_minlp(
        channel, form, start, budget, lambda x: note_plan(rounding.repair(x, budget)), note_bound
    )
