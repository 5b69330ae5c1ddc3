"""Round-and-repair: turn a schedule and a guess at its flows into a feasible plan.

It fixes the sizes, rounds the fleets by diving, and repairs the blends by successive linear
programming (SLP). Each plan that it finds is offered to the channel.
"""

from dataclasses import dataclass, replace
from random import Random

import numpy as np

from shalewater.program.check import feasibility
from shalewater.program.data.arrays import Indices, Mask, Vector
from shalewater.program.data.capacity_options import columns_of
from shalewater.program.data.program import ONE
from shalewater.solver.backends.highs import Highs, Status
from shalewater.solver.budget import Budget
from shalewater.solver.channel import Channel
from shalewater.solver.formulations.blending import linearise
from shalewater.solver.formulations.linear import WHOLE, LinearModel
from shalewater.solver.formulations.shut_ins import at_schedule
from shalewater.solver.subproblem.apportionment import with_quotas
from shalewater.solver.subproblem.decomposition import solved_by_regions
from shalewater.solver.subproblem.diving import IntegerSearch, rounded_up
from shalewater.solver.subproblem.min_flows import fix_min_flows
from shalewater.solver.subproblem.orders import same_sizes
from shalewater.solver.subproblem.relax_and_fix import ready_to_dive
from shalewater.solver.subproblem.slp import TrustRegionSlp
from shalewater.solver.subproblem.water_lp import first_mixing


@dataclass(frozen=True)
class RoundAndRepairParams:
    """Steps are iterations of SLP. Shares are of the budget that is left."""

    guessing_steps: tuple[int, ...] = (2, 12)  # before the counts are rounded, in each attempt
    repair_steps: int = 24  # with the counts fixed
    widening_steps: int = 12  # with the counts free to rise, after a repair that failed
    repairs: int = 3
    branching_share: float = 0.3  # for a MILP, if diving finds nothing
    branching_gap: float = 0.01
    min_flows_share: float = 0.3  # for the semi-continuous flows
    choosing_share: float = 0.15  # for the other integers that are not counts, such as sizes
    choosing_gap: float = 1e-3
    milp_share: float = 0.4  # of that time, for a MILP after the local search on sizes
    reserved_repairs: float = 1.3  # the time that a very large LP leaves, in units of a repair's
    with_dive: float = 2.5  # a plan with a dive takes this many times as long as one without
    with_whole_lp: float = 1.6  # and one from the whole LP, as long as one from its regions


PARAMS = RoundAndRepairParams()


class RoundAndRepair:
    def __init__(self, channel: Channel) -> None:
        self.channel = channel
        self.program = channel.program
        self.slp = TrustRegionSlp(channel.program)
        self.only_fleets = np.isin(self.slp.integers, self.program.counts).all()
        self.sizes = columns_of(self.program.capacity_options.values())
        self.unroundable = np.zeros(len(self.program.fleets), bool)
        """The fleets whose counts `round_up` has found that it cannot round up."""
        self.timed = columns_of(
            options for options in self.program.capacity_options.values() if options.timed
        )
        self._rng = Random(channel.seed)
        self._has_regions = False  # whether the LP is so large that it was solved by regions
        self.repair_time = 0.0  # that the last repair took

    @property
    def later_time_ratio(self) -> float:
        """How many times as long a later plan will take, without the first plan's short cuts."""
        dive = PARAMS.with_dive if self.unroundable.any() else 1
        return dive * (PARAMS.with_whole_lp if self._has_regions else 1)

    def plan(self, x: Vector, budget: Budget, *, as_built: bool = False) -> Vector | None:
        """Return a plan with the schedule of `x`, or None. The flows of `x` are a first guess.

        With `as_built` it builds the sizes that `x` does, in any period, which saves a MILP.
        """
        integers, program = self.slp.integers, self.program
        lower, upper = same_sizes(program, x) if as_built else (program.lower, program.upper)
        fixed = self.sizes[lower[self.sizes] == upper[self.sizes]] if as_built else self.sizes[:0]
        others = np.setdiff1d(integers, np.r_[program.counts.ravel(), fixed])
        easy = np.r_[self.timed, program.semicontinuous.columns]
        only_periods = as_built and bool(np.isin(others, easy).all())
        for steps in PARAMS.guessing_steps:
            x, _ = self.slp.solve(x, lower[integers], upper[integers], budget, steps)
            form = self.slp.linearise_at(x)
            form = form.bounded(form.positions(fixed), lower[fixed], upper[fixed])
            chosen = self._fix_choices(form, others, budget, only_periods)
            search = IntegerSearch(program, ready_to_dive(program, chosen, x, budget, self._rng))
            if not (rounded := search.dive(budget)):
                search = IntegerSearch(program, form)
                share = budget.share(PARAMS.branching_share)
                rounded = search.branch(share, gap=PARAMS.branching_gap)
            if rounded and (plan := self.repair(search.point, budget)) is not None:
                return plan
        return None

    def round_up(self, x: Vector, budget: Budget) -> Vector | None:
        """Return a plan sooner than `plan` does, from one LP with every count rounded up.

        If that breaks a shared limit, the fleets get quotas. One that still breaks a rule is done
        without.
        """
        slp, program = self.slp, self.program
        form = slp.form.bounded(slp.schedule, x[slp.schedule], x[slp.schedule])
        form = at_schedule(program, form, x)
        form = linearise(program, form, first_mixing(program), frozen=True).relaxed()
        least = program.lower.copy()
        program.fit_to_leases(least)  # a replan cannot do without what is already hired
        apportioned = False
        while True:
            unused = program.counts[self.unroundable].ravel()
            without = form.bounded(form.positions(unused), least[unused], least[unused])
            if (z := self._solve_once(without, budget)) is None:
                return None
            x = rounded_up(program, form.point(z), slp.integers)
            if not (faulty := self._fleets_at_fault(x) & ~self.unroundable).any():
                return self.repair(x, budget)
            if not (apportioned or self._has_regions):
                apportioned = True
                if (within := with_quotas(program, without, budget)) is not without:
                    form = within
                    continue
            self.unroundable |= faulty

    def _solve_once(self, form: LinearModel, budget: Budget) -> Vector | None:
        """Solve the LP. A very large one is solved by regions at first, and when time is short.

        Each region's equipment then suits that region on its own, which costs value.
        """
        program, first = self.program, self.channel.point is None
        if first and (z := solved_by_regions(program, form, budget)) is not None:
            self._has_regions = True
            return z
        if not self._has_regions:
            return _solution(form, budget)
        spare = budget.left - PARAMS.reserved_repairs * self.repair_time
        z = _solution(form, budget.share(1, at_most=spare)) if spare > 0 else None
        return solved_by_regions(program, form, budget) if z is None else z

    def _fleets_at_fault(self, x: Vector) -> Mask:
        """Return which fleets are in a broken rule that is on fleets alone."""
        program, others = self.program, np.ones(len(x))
        others[np.r_[ONE, program.counts.ravel(), program.added.ravel()]] = 0.0
        feasibility.complete(program, x := x.copy())
        broken = abs(program.rows[np.flatnonzero(feasibility.row_excess(program, x) > WHOLE)])
        involved = np.asarray(broken.T @ (broken @ others == 0) > 0)
        return np.asarray((involved[program.counts] | involved[program.added]).any(axis=1))

    def _fix_choices(
        self, form: LinearModel, columns: Indices, budget: Budget, quick: bool
    ) -> LinearModel:
        """Fix these integers. Semi-continuous flows are many, so diving is tried for them."""
        if flows := self.program.semicontinuous:
            rest = self._fix_integers(form, np.setdiff1d(columns, flows.columns), budget, quick)
            if found := fix_min_flows(self.program, rest, budget.share(PARAMS.min_flows_share)):
                return found
        return self._fix_integers(form, columns, budget, quick)

    def _fix_integers(
        self, form: LinearModel, columns: Indices, budget: Budget, quick: bool
    ) -> LinearModel:
        """Return `form` with these integers fixed by a MILP, since rounding up would not do."""
        if not len(columns):
            return form
        at = form.positions(columns)
        integer = np.isin(np.arange(len(form.cost)), at)
        choice = IntegerSearch(self.program, replace(form, integer=integer))
        share = budget.share(PARAMS.choosing_share)
        # On a large field these steps get further than the MILP does in the same time.
        if stepped := len(self.sizes) > 0 and choice.dive(share):
            choice.resize(share)
        rest = share.share(PARAMS.milp_share if stepped else 1)
        if not ((stepped and quick) or choice.branch(rest, gap=PARAMS.choosing_gap) or stepped):
            return form
        values = np.round(choice.point[columns])
        return form.bounded(at, values, values)

    def offer(self, x: Vector) -> bool:
        """Fill in the derived columns of `x`, offer it if feasible, and return whether it is."""
        x[self.program.integer] = np.round(x[self.program.integer])
        if feasible := self.slp.is_feasible(x):
            self.channel.offer(x)
        return feasible

    def repair(self, x: Vector, budget: Budget) -> Vector | None:
        """Return a feasible plan near `x`, or None. The blends of `x` need not be consistent."""
        began, plan = budget.used, self._repair(x, budget)
        self.repair_time = budget.used - began
        return plan

    def _repair(self, x: Vector, budget: Budget) -> Vector | None:
        integers, program = self.slp.integers, self.program
        x = np.where(program.integer, np.round(x), x)
        program.fit_to_leases(x)  # a warm start may come from a field with other terms
        found = x.copy()
        feasible = self.offer(found)
        for _ in range(PARAMS.repairs):
            counts = np.round(x[integers])
            x, repaired = self.slp.solve(x, counts, counts, budget, PARAMS.repair_steps)
            if repaired:
                self.channel.offer(x)
                return found if feasible and program.objective @ (found - x) > 0 else x
            if feasible or budget.spent:
                break
            # The real blends may need a little more capacity than their linearisation did.
            upper = np.where(np.isin(integers, program.counts), program.upper[integers], counts)
            x, _ = self.slp.solve(x, counts, upper, budget, PARAMS.widening_steps)
            x = rounded_up(program, x, integers)
        return found if feasible else None


def _solution(form: LinearModel, budget: Budget) -> Vector | None:
    highs = Highs(form)
    return highs.solution() if highs.solve(budget) is Status.OPTIMAL else None
