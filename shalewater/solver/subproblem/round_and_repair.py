"""From a schedule to a plan that holds: whole fleets, then exact blends."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from shalewater.program.data.arrays import Indices, Vector
from shalewater.program.data.capacity_options import columns_of
from shalewater.solver.backends.highs import Highs, Status
from shalewater.solver.budget import Budget
from shalewater.solver.channel import Channel
from shalewater.solver.formulations.blending import tangent
from shalewater.solver.formulations.linear import WHOLE, LinearModel
from shalewater.solver.subproblem.decomposition import solved_by_regions
from shalewater.solver.subproblem.diving import IntegerSearch
from shalewater.solver.subproblem.min_flows import switched
from shalewater.solver.subproblem.orders import same_sizes
from shalewater.solver.subproblem.slp import TrustRegionSlp
from shalewater.solver.subproblem.water_lp import first_mixing


@dataclass(frozen=True)
class RoundAndRepairParams:
    """Steps are the LPs that may go to making the blends exact. Shares are of the budget left."""

    guessing_steps: tuple[int, ...] = (2, 12)
    """Before the counts are rounded, at each attempt."""
    mending_steps: int = 24
    widening_steps: int = 12
    mendings: int = 3
    branching: float = 0.3
    branching_gap: float = 0.01
    """For a MILP, where rounding up finds nothing."""
    switching: float = 0.3
    choosing: float = 0.15
    choosing_gap: float = 1e-3
    after_steps: float = 0.4
    """Of the time for choosing sizes, what a MILP gets once single steps have had theirs."""


PARAMS = RoundAndRepairParams()


class RoundAndRepair:
    def __init__(self, channel: Channel) -> None:
        self.channel = channel
        self.program = channel.program
        self.slp = TrustRegionSlp(channel.program)
        self.only_fleets = np.isin(self.slp.whole, self.program.counts).all()
        self.sizes = columns_of(self.program.capacity_options.values())
        self.mending = 0.0
        """What the last mending took."""
        self.timed = columns_of(
            menu for menu in self.program.capacity_options.values() if menu.timed
        )

    def plan(self, x: Vector, budget: Budget, *, as_built: bool = False) -> Vector | None:
        """A plan with the schedule of `x`, whose flows are a first guess; found quickly.

        With `as_built` it builds the sizes that `x` does, in any period, which spares a MILP.
        """
        whole, program = self.slp.whole, self.program
        lower, upper = same_sizes(program, x) if as_built else (program.lower, program.upper)
        held = self.sizes[lower[self.sizes] == upper[self.sizes]] if as_built else self.sizes[:0]
        others = np.setdiff1d(whole, np.r_[program.counts.ravel(), held])
        easy = np.r_[self.timed, program.semicontinuous.columns]
        only_periods = as_built and bool(np.isin(others, easy).all())
        for steps in PARAMS.guessing_steps:
            x, _ = self.slp.settle(x, lower[whole], upper[whole], budget, steps)
            form = self.slp.tangent_at(x)
            form = form.bounded(form.positions(held), lower[held], upper[held])
            fleets = IntegerSearch(program, self._chosen(form, others, budget, only_periods))
            if not (rounded := fleets.dive(budget)):
                fleets = IntegerSearch(program, form)
                rounded = fleets.branch(budget.share(PARAMS.branching), gap=PARAMS.branching_gap)
            if rounded and (plan := self.mend(fleets.point, budget)) is not None:
                return plan
        return None

    def rough(self, x: Vector, budget: Budget) -> Vector | None:
        """As `plan`, and sooner: one LP with the blends frozen, and every count rounded up."""
        exact, program = self.slp, self.program
        form = exact.form.bounded(exact.schedule, x[exact.schedule], x[exact.schedule])
        form = tangent(program, form, first_mixing(program), frozen=True).relaxed()
        # A first plan is wanted soon, even if its equipment suits each region on its own.
        z = solved_by_regions(program, form, budget) if self.channel.point is None else None
        if z is None and (highs := Highs(form)).solve(budget) is Status.OPTIMAL:
            z = highs.solution()
        if z is None:
            return None
        x = form.point(z)
        x[exact.whole] = np.ceil(x[exact.whole] - WHOLE)
        return self.mend(x, budget)

    def _chosen(
        self, form: LinearModel, columns: Indices, budget: Budget, quick: bool
    ) -> LinearModel:
        """As `_decided`. Switches come last and without the MILP if they can: they are many."""
        if switches := self.program.semicontinuous:
            rest = self._decided(form, np.setdiff1d(columns, switches.columns), budget, quick)
            if found := switched(self.program, rest, budget.share(PARAMS.switching)):
                return found
        return self._decided(form, columns, budget, quick)

    def _decided(
        self, form: LinearModel, columns: Indices, budget: Budget, quick: bool
    ) -> LinearModel:
        """`form` with these integers settled by a MILP: rounding up would get them wrong."""
        if not len(columns):
            return form
        at = form.positions(columns)
        choice = IntegerSearch(
            self.program, replace(form, integer=np.isin(np.arange(len(form.cost)), at))
        )
        share = budget.share(PARAMS.choosing)
        # On a large field these steps get further than the MILP does in the same time.
        if stepped := len(self.sizes) > 0 and choice.dive(share):
            choice.resize(share)
        rest = share.share(PARAMS.after_steps if stepped else 1)
        if not ((stepped and quick) or choice.branch(rest, gap=PARAMS.choosing_gap) or stepped):
            return form
        values = np.round(choice.point[columns])
        return form.bounded(at, values, values)

    def offer(self, x: Vector) -> bool:
        """Offer `x` as it is, if it holds. Completes `x`."""
        x[self.program.integer] = np.round(x[self.program.integer])
        if holds := self.slp.holds(x):
            self.channel.offer(x)
        return holds

    def mend(self, x: Vector, budget: Budget) -> Vector | None:
        """A plan near `x`, whose integers are whole but whose blends may not be true."""
        began, mended = budget.used, self._mended(x, budget)
        self.mending = budget.used - began
        return mended

    def _mended(self, x: Vector, budget: Budget) -> Vector | None:
        whole, program = self.slp.whole, self.program
        x = np.where(program.integer, np.round(x), x)
        found = x.copy()
        holds = self.offer(found)
        for _ in range(PARAMS.mendings):
            counts = np.round(x[whole])
            x, exact = self.slp.settle(x, counts, counts, budget, PARAMS.mending_steps)
            if exact:
                self.channel.offer(x)
                return found if holds and program.objective @ (found - x) > 0 else x
            if holds or budget.spent:
                break
            # True blends may need a little more room than their tangents did.
            upper = np.where(np.isin(whole, program.counts), program.upper[whole], counts)
            x, _ = self.slp.settle(x, counts, upper, budget, PARAMS.widening_steps)
            x[whole] = np.ceil(x[whole] - WHOLE)
        return found if holds else None
