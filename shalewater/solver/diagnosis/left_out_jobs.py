"""Explain why a plan leaves out a job that has room: add it, and solve the water LP again."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from shalewater.measures.calendar import periods_text
from shalewater.program.check import feasibility
from shalewater.program.check.left_out import (
    DOES_NOT_FIT,
    DOES_NOT_PAY,
    LACKS_AN_OUTLET,
    LACKS_WATER,
    NOT_SETTLED,
    LeftOutReason,
    free_starts,
    left_out_reasons,
)
from shalewater.program.check.schedule_rules import schedule_violations
from shalewater.program.data.crews import Assignment
from shalewater.program.data.program import Program
from shalewater.solver.budget import Budget
from shalewater.solver.diagnosis.amounts import amount_text
from shalewater.solver.diagnosis.rerouting import SECONDS_TO_SET_UP_A_COLUMN
from shalewater.solver.formulations.linear import row_scale
from shalewater.solver.subproblem.water_lp import SHORTFALL, WaterLp


def explain_left_out(
    program: Program, assignments: Sequence[Assignment], budget: Budget
) -> dict[int, LeftOutReason]:
    """Return the reason for each job that is left out, by the job's index."""
    found = left_out_reasons(program, assignments)
    unsettled = [job for job, why in found.items() if why.reason == NOT_SETTLED]
    if unsettled and budget.left > SECONDS_TO_SET_UP_A_COLUMN * len(program.lower):
        trial = _Trial(program, assignments, budget)
        for job in unsettled if trial.water.solved else ():
            found[job] = (not budget.spent and trial.try_adding(job)) or found[job]
    return found


class _Trial:
    """The water LP of a schedule. It is a relaxation, so a shortfall in it is proved."""

    def __init__(self, program: Program, assignments: Sequence[Assignment], budget: Budget) -> None:
        self.program, self.assignments, self.budget = program, assignments, budget
        self.water = WaterLp(program, None)
        self.starts = [0] * len(program.crew_model.jobs)
        for job, _, start in assignments:
            self.starts[job] = start
        self.water_value = self.water.evaluate(self.starts, budget)
        self.slopes = self.water.slopes() if self.water.solved else np.zeros(0)
        self.earned = self._earned(assignments)

    def _earned(self, assignments: Sequence[Assignment]) -> float:
        self.program.crew_model.enter(assignments, x := np.zeros(len(self.program.lower)))
        return float(self.program.objective @ x)

    def try_adding(self, job: int) -> LeftOutReason | None:
        """Return why the job is left out, or None if the budget ran out."""
        crew_model, own, broken = self.program.crew_model, dict[int, float](), ""
        for opening in free_starts(crew_model, job, self.assignments):
            if self.budget.spent:
                return None
            schedule = [*self.assignments, opening]
            if violation := next(schedule_violations(crew_model, schedule), None):
                broken = violation.rule
                continue
            gain = self._earned(schedule) - self.earned
            own[opening.start] = max(gain, own.get(opening.start, -math.inf))
        if not own:
            return LeftOutReason(DOES_NOT_FIT, f"where a crew is free, it breaks the rule {broken}")
        if (best := self._best(job, own)) is None:
            return None
        gain, start, shortage = best
        if shortage:
            return shortage
        if gain <= 0:
            loss = f"with its water and its crew it loses about {-gain:,.0f} USD"
            return LeftOutReason(DOES_NOT_PAY, loss)
        text = f"it might add {gain:,.0f} USD in {periods_text([start], self.program.calendar)}"
        return LeftOutReason(NOT_SETTLED, f"{text}, but no such plan that holds was found")

    def _best(
        self, job: int, own: Mapping[int, float]
    ) -> tuple[float, int, LeftOutReason | None] | None:
        """Return the best gain, its start and any shortage. Duals rule out most starts."""
        caps = {t: gain + self.slopes[job, t] for t, gain in own.items()}
        best: tuple[float, int, LeftOutReason | None] = (-math.inf, 0, None)
        while caps and max(caps.values()) > best[0]:
            del caps[start := max(caps, key=caps.__getitem__)]
            starts = [*self.starts[:job], start, *self.starts[job + 1 :]]
            water = self.water.evaluate(starts, self.budget) - self.water_value
            if not self.water.solved:
                return None
            if own[start] + water > best[0]:
                short = self.water.shortfall() > SHORTFALL
                best = (own[start] + water, start, self._shortage(job, start) if short else None)
            slopes = self.water.slopes()[job]
            caps = {t: min(c, own[t] + water + slopes[t] - slopes[start]) for t, c in caps.items()}
        return best

    def _shortage(self, index: int, start: int) -> LeftOutReason:
        """Blame the supply if a rule is violated while a job is under way, or else the outlets."""
        program = self.program
        excess = np.nan_to_num(feasibility.row_excess(program, self.water.point()))
        row = int((excess * row_scale(program)).argmax())
        node, rule, period, unit = program.rules[row]
        sites, jobs = program.crew_model.sites, program.crew_model.jobs
        under_way = [
            column
            for job in jobs
            for t, column in job.start.items()
            if sites[job.site] == node and t <= (period or 0) < t + job.duration
        ]
        at = f"at its best start, {periods_text([start], program.calendar)}"
        if unit != "m3":
            reason = LACKS_WATER if node == sites[jobs[index].site] else LACKS_AN_OUTLET
            return LeftOutReason(reason, f"{at}, it breaks {rule} at {node}")
        amount = amount_text(program, self.water.shortfall())
        if program.rows[[row]][:, under_way].nnz:
            return LeftOutReason(LACKS_WATER, f"{at}, the supply falls {amount} short")
        return LeftOutReason(LACKS_AN_OUTLET, f"{at}, {amount} of flowback has nowhere to go")
