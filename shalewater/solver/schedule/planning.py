"""Turn the schedules that the search has found into plans, the most promising first.

The LP ranks schedules with fractional fleets, so the best plan may have another schedule than its
best. The leaders therefore race: each gets a quick plan, and only the best plans get more time.
See Maron and Moore (1997), "The racing algorithm: model selection for lazy learners".
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from shalewater.program.data.arrays import Vector
from shalewater.solver.budget import Budget
from shalewater.solver.formulations.blending import is_linear
from shalewater.solver.schedule.candidates import Candidate, Scorer
from shalewater.solver.schedule.evaluation import Evaluation
from shalewater.solver.shortlist import MAX_ALTERNATIVES
from shalewater.solver.subproblem.lns import Lns
from shalewater.solver.subproblem.relax_and_fix import small_fleets
from shalewater.solver.subproblem.water_lp import WaterLp


@dataclass(frozen=True)
class PlanningParams:
    """Shares are of the budget that is left."""

    infeasible_share: float = 0.1  # for a schedule whose water misses a rule under frozen blends
    rivals_share: float = 0.45  # for the schedules after the best
    least_loss: float = 0.7  # whole fleets cost at least this share of the least that they have yet
    finalists: int = 3  # the plans that get more time
    finalists_share: float = 0.6


PARAMS = PlanningParams()


class PlanBuilder:
    """Every plan that it makes is offered to the channel."""

    def __init__(self, lns: Lns, scorer: Scorer, *, large: bool) -> None:
        self.lns, self.rounding, self.channel = lns, lns.rounding, lns.channel
        self.program, self.scorer, self.large = lns.program, scorer, large
        self.as_built = False
        """Whether a plan builds what the first plan does, as on a large field."""
        self.plan_time = 0.0  # that the next plan is expected to take
        self._plans: dict[bytes, Vector | None] = {}  # by the candidate's key
        self._polished: set[bytes] = set()
        self._refined: set[bytes] = set()
        self._polish_time = 0.0
        self._least_loss = math.inf  # from a schedule's LP to its polished plan

    def enter(self, candidate: Candidate, x: Vector) -> Vector:
        """Write a candidate's schedule in `x`, and return that."""
        self.program.crew_model.enter(self.scorer.assignments(candidate), x)
        return x

    def plan(self, candidate: Candidate, x: Vector, budget: Budget) -> Vector | None:
        """Return a quick plan for a candidate, or None. `x` is a first guess at the flows."""
        rounding, x, began = self.rounding, self.enter(candidate, x), budget.used
        first, plans = self.channel.point is None, list[Vector | None]()
        # On a compact field, relax-and-fix costs little more than rounding up, and loses far less.
        in_stages = self.lns.compact and not first and len(small_fleets(self.program, x))
        if self.large and rounding.only_fleets and not in_stages:
            plans.append(rounding.round_up(x, budget))
        # Where rounding up does without a fleet, a dive tries with it.
        if all(each is None for each in plans) or (rounding.unroundable.any() and not first):
            plans.append(rounding.plan(x, budget, as_built=self.as_built))
        self.plan_time = max(budget.used - began, 1e-3)
        if first and len(plans) == 1:
            self.plan_time *= rounding.later_time_ratio
        found = [each for each in plans if each is not None]
        return max(found, key=lambda plan: float(self.program.objective @ plan), default=None)

    def plan_once(self, trial: Evaluation, water: WaterLp, budget: Budget) -> Vector | None:
        """Return the plan of an evaluated schedule, and make it if that has not been tried."""
        candidate, key = trial.candidate, _key(trial)
        if key not in self._plans:
            self._plans[key] = None
            # If the water is infeasible, frozen blends may be all that is wrong.
            hopeless = trial.infeasible and is_linear(self.program)
            if not hopeless and self.scorer.feasible(candidate):
                total = self.channel.budget
                water.evaluate(candidate.start.tolist(), total)
                share = budget.share(PARAMS.infeasible_share) if trial.infeasible else total
                self._plans[key] = (
                    self.plan(candidate, water.point(), share) if water.solved else None
                )
        return self._plans[key]

    def race(self, elite: Sequence[Evaluation], water: WaterLp, budget: Budget) -> None:
        """Polish the plans of the best schedules, and then refine the best of those."""
        share = budget
        for rank, trial in enumerate(elite):
            if self.channel.gap_closed:
                return
            optional = rank > 0 and self.channel.point is not None
            if optional and share is budget:
                share = budget.share(PARAMS.rivals_share)
            if optional and not (
                self._may_be_listed(trial, rank) and share.left > self._polish_time
            ):
                break
            self._polish(trial, water, share)
        self._refine_finalists(budget.share(PARAMS.finalists_share))

    def _may_be_listed(self, trial: Evaluation, rank: int) -> bool:
        """Return whether a schedule may give the best plan, or one of the alternatives."""
        if self.channel.wants_alternatives and rank <= MAX_ALTERNATIVES and not trial.infeasible:
            return True
        loss = PARAMS.least_loss * self._least_loss if 0 < self._least_loss < math.inf else 0.0
        return trial.value - loss > self.channel.value

    def _polish(self, trial: Evaluation, water: WaterLp, budget: Budget) -> None:
        key, began = _key(trial), budget.used
        if key not in self._polished and (x := self.plan_once(trial, water, budget)) is not None:
            self._polished.add(key)
            self._plans[key] = x = self.lns.polish(x, budget)
            loss = trial.value - float(self.program.objective @ x)
            self._least_loss = min(self._least_loss, loss)
            self._polish_time = max(budget.used - began, self.plan_time)

    def _refine_finalists(self, budget: Budget) -> None:
        plans = [
            (key, x) for key, x in self._plans.items() if key in self._polished and x is not None
        ]
        plans.sort(key=lambda each: -float(self.program.objective @ each[1]))
        for key, x in plans[: PARAMS.finalists]:
            if key not in self._refined and not (budget.spent or self.channel.gap_closed):
                self._refined.add(key)
                self._plans[key] = self.lns.refine(x, budget)


def _key(trial: Evaluation) -> bytes:
    """Return a key that also tells apart the crews' routes, unless they are worth the same."""
    return trial.candidate.key + str(round(trial.value)).encode()
