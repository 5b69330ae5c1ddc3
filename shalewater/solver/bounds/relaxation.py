"""Bound all plans with a linear relaxation of the blends: cutting planes, and then the MILP."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from shalewater.program.data.arrays import Matrix, Vector
from shalewater.program.data.program import Program
from shalewater.solver.backends.highs import Highs, Status
from shalewater.solver.bounds.conditioning import needs_second_proof, program_to_relax
from shalewater.solver.bounds.crew_cuts import crew_cuts, stalled
from shalewater.solver.bounds.fleet_cuts import FleetCuts
from shalewater.solver.budget import Budget
from shalewater.solver.channel import Channel
from shalewater.solver.formulations import scaling
from shalewater.solver.formulations.blending import mccormick, within_ranges
from shalewater.solver.formulations.bound_tightening import implied_upper
from shalewater.solver.formulations.linear import LinearModel
from shalewater.solver.formulations.presolve import presolved

_LEAN = {
    "mip_allow_cut_separation_at_nodes": False,
    "mip_allow_restart": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pscost_minreliable": 1,
}
"""The settings under which HiGHS works on the bound, and not on finding solutions."""
_CAUTIOUS: dict[str, Any] = {"presolve": "off", "mip_feasibility_tolerance": 1e-8}
"""At its usual tolerance, HiGHS's propagation can fix a trace solute's load wrongly."""


@dataclass(frozen=True)
class CuttingPlaneParams:
    purge_every: int = 5
    """Cuts that do not bind are dropped after this many rounds."""
    slack: float = 1e-6
    """A cut with more slack than this does not bind."""
    fleet_after: int = 8
    fleet_every: int = 4
    fleet_share: float = 0.15
    """Fleet cuts cost much to find. They are sought after `fleet_after` rounds, in one round of
    `fleet_every`, with this share of the budget."""


PARAMS = CuttingPlaneParams()


def with_envelopes(program: Program) -> LinearModel:
    """Return the McCormick relaxation, with the volumes' bounds tightened first."""
    whole = LinearModel.of(program)
    return mccormick(program, whole, implied_upper(within_ranges(program, whole)))


def relaxation(program: Program, *, envelopes: bool, presolve: bool = True) -> LinearModel:
    """Return a scaled relaxation. Every plan is a solution of it, with the same value."""
    form = with_envelopes(program) if envelopes else within_ranges(program, LinearModel.of(program))
    in_cuts = [program.crew_model.columns(), program.counts.ravel(), program.added.ravel()]
    form = scaling.scaled(form, scaling.column_units(program, form))
    if presolve:
        form = presolved(form, keep=np.concatenate(in_cuts))
        form = scaling.scaled(form, np.ones(len(form.cost)))
    return scaling.without_tiny_entries(scaling.without_huge_rows(form))


class Relaxation:
    """A relaxation that reports its bounds to a channel. Call `cut`, and then `branch`."""

    def __init__(
        self, channel: Channel, *, envelopes: bool, form: LinearModel | None = None
    ) -> None:
        """`form` is a scaled relaxation to use in place of the usual one."""
        self.channel = channel
        self.program = channel.program
        presolve = not channel.options.second_route
        # With any settings HiGHS has wrongly called envelopes empty, so a second proof has none.
        envelopes &= presolve
        self.form = form or relaxation(
            program_to_relax(channel), envelopes=envelopes, presolve=presolve
        )
        self.tuning: dict[str, Any] = {} if presolve else _CAUTIOUS
        self.model_rows = len(self.form.row_of)
        """The number of rows before the first cut."""
        self.solutions: list[Vector] = []
        """The relaxed MILP's solutions, the best last."""
        self.on_solution: Callable[[Vector], object] = lambda x: None
        self.offered: Vector | None = None

    def rule_out(self, budget: Budget) -> None:
        """Prove that no plan exists, if the LP has no solution.

        The interior point method soon finds that, with no costs. The simplex method must agree; it
        fails on some such LPs with their costs, and on others without.
        """
        form = self.form.relaxed()
        bare = replace(form, cost=np.zeros_like(form.cost))
        if Highs(bare, solver="ipm", **self.tuning).solve(budget) is not Status.INFEASIBLE:
            return
        statuses = (Highs(each, **self.tuning).solve(budget) for each in (form, bare))
        if (
            next((each for each in statuses if each is not Status.STOPPED), None)
            is Status.INFEASIBLE
        ):
            self.channel.prove(-math.inf)

    def cut(self, budget: Budget, first_cuts: Matrix | None = None) -> None:
        """Solve the LP, add the cuts that it violates, and repeat. Keep the binding cuts."""
        program, form = self.program, self.form
        if first_cuts is not None:
            form = form.with_rows(form.lifted(first_cuts), -np.inf, 0)
        highs = Highs(form.relaxed(), **self.tuning)
        fleet_cuts = FleetCuts(program) if program.fleets and program.crew_model.jobs else None
        values: list[float] = []
        while (status := highs.solve(budget)) is Status.OPTIMAL:
            self.channel.prove(highs.value)
            values.append(highs.value)
            x = form.point(highs.solution())
            activity = highs.row_values()[self.model_rows :]
            slack = self.model_rows + np.flatnonzero(activity < -PARAMS.slack)
            self.form = form.only_rows(np.setdiff1d(np.arange(len(form.row_of)), slack))
            if len(values) % PARAMS.purge_every == 0:
                form = self.form
                highs.drop_rows(slack)
            cuts = crew_cuts(program, x)
            if fleet_cuts:
                due = len(values) > PARAMS.fleet_after and len(values) % PARAMS.fleet_every == 0
                if due or not cuts.shape[0]:
                    fleet_cuts.discover(x, budget.share(PARAMS.fleet_share))
                cuts = sparse.vstack([cuts, fleet_cuts.cuts(x)], format="csr")
            if stalled(values) or not cuts.shape[0] or budget.spent or self.channel.gap_closed:
                break
            form = form.with_rows(cuts := form.lifted(cuts), -np.inf, 0)
            highs.add_rows(cuts, np.zeros(cuts.shape[0]))
        if self._is_infeasible(status, form.relaxed(), budget):
            self.channel.prove(-math.inf)

    def branch(self, budget: Budget, *, lean: bool = False) -> None:
        """Solve the MILP. `lean` leaves the search for solutions to another worker."""
        channel, form = self.channel, self.form
        if channel.gap_closed or budget.spent:
            return
        gap = channel.options.gap
        if channel.options.solver:
            with channel.step(f"solving the MILP with {channel.options.solver}"):
                self._branch_with(channel.options.solver, budget)
                return
        tuning = {"mip_rel_gap": 0.9 * gap, "mip_abs_gap": 0.005, **(_LEAN if lean else {})}
        if not (form.integer.any() and needs_second_proof(self.program)):
            channel.prove(self._branch(budget, self._proved, **tuning, **self.tuning))
            return
        # With its presolve HiGHS cuts off some plans, and without it others. Take the weaker bound.
        first = self._branch(budget.share(0.5), lambda _: None, **tuning)
        if first < channel.bound:
            tuning |= _CAUTIOUS
            second = self._branch(budget, lambda bound: self._proved(max(first, bound)), **tuning)
            channel.prove(max(first, second))

    def _branch(self, budget: Budget, proved: Callable[[float], None], **tuning: Any) -> float:
        """Run HiGHS once, and return its last bound."""
        channel, form = self.channel, self.form
        highs = Highs(form, seed=channel.seed, **tuning)
        known = self.solutions[-1] if self.solutions else channel.point
        if known is not None and highs.mixed:
            whole = np.flatnonzero(form.integer)
            highs.start_from(whole, np.round(known[form.column_of[whole]]))
        highs.watch(self._found, proved)
        if highs.mixed and (form.column_of >= 0).all():
            highs.listen(self._new_incumbent)
        status = highs.solve(budget)
        if status is Status.OPTIMAL and not highs.mixed:
            self._found(highs.solution())
        return -math.inf if self._is_infeasible(status, form, budget) else highs.bound

    def _branch_with(self, solver: str, budget: Budget) -> None:
        from shalewater.solver.backends import external  # Pyomo is slow to import

        channel, form = self.channel, self.form
        model = external.flat_model(self.program, form, bilinear=False)
        start = None if channel.point is None else form.part_of(channel.point)
        gap = 0.9 * channel.options.gap
        z, bound = external.solve_with(solver, model, budget.left, gap, convex=True, start=start)
        if z is not None:
            self._found(z)
        channel.prove(bound)

    def _found(self, z: Vector) -> None:
        self.solutions.append(x := self.form.point(z))
        self.solutions.sort(key=lambda each: float(self.program.objective @ each))
        self.on_solution(x)

    def _new_incumbent(self) -> Vector | None:
        """Return another worker's incumbent if it is new, so that the MILP can prune with it."""
        if (x := self.channel.point) is None or x is self.offered:
            return None
        self.offered = x
        return self.form.part_of(x)

    def _proved(self, bound: float) -> None:
        if math.isfinite(bound) and bound < self.channel.bound - 1e-7 * abs(bound):
            self.channel.prove(bound)

    def _is_infeasible(self, status: Status, form: LinearModel, budget: Budget) -> bool:
        """Confirm an infeasible status with other settings, since HiGHS has been wrong."""
        if status is not Status.INFEASIBLE or self.channel.point is not None:
            return False
        again = Highs(replace(form, cost=np.zeros_like(form.cost)), **_CAUTIOUS)
        return again.solve(budget) is Status.INFEASIBLE
