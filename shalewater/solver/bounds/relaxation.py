"""Bounds over all plans, from a relaxation of the blends: first its LP with cuts, then its MILP."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from shalewater.program.data.arrays import Matrix, Vector
from shalewater.program.data.program import Program
from shalewater.solver.backends.highs import Highs, Status
from shalewater.solver.bounds.conditioning import needs_second_proof, proved_on
from shalewater.solver.bounds.crew_cuts import crew_cuts, stalled
from shalewater.solver.bounds.fleet_cuts import FleetCuts
from shalewater.solver.budget import Budget
from shalewater.solver.channel import Channel
from shalewater.solver.formulations.blending import mccormick, within_ranges
from shalewater.solver.formulations.bound_tightening import implied_upper
from shalewater.solver.formulations.linear import LinearModel
from shalewater.solver.formulations.presolve import presolved
from shalewater.solver.formulations.scaling import (
    column_units,
    scaled,
    without_absurd_rows,
    without_tiny_entries,
)

_LEAN = {
    "mip_allow_cut_separation_at_nodes": False,
    "mip_allow_restart": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pscost_minreliable": 1,
}


_CAUTIOUS: dict[str, Any] = {"presolve": "off", "mip_feasibility_tolerance": 1e-8}
"""At its usual tolerance, HiGHS's propagation can fix a trace solute's load wrongly."""


@dataclass(frozen=True)
class CuttingPlaneParams:
    purge_every: int = 5
    """In rounds. Cuts that do not bind are then dropped."""
    slack: float = 1e-6
    needs_after: int = 8
    needs_every: int = 4
    needs_share: float = 0.15
    """Needs are dear to discover, so the crews' cuts go first."""


CUTTING = CuttingPlaneParams()


def with_envelopes(program: Program) -> LinearModel:
    whole = LinearModel.of(program)
    return mccormick(program, whole, implied_upper(within_ranges(program, whole)))


def relaxation(program: Program, *, envelopes: bool, presolve: bool = True) -> LinearModel:
    """Every plan is a solution of it, at its true value."""
    form = with_envelopes(program) if envelopes else within_ranges(program, LinearModel.of(program))
    in_cuts = [program.crew_model.columns(), program.counts.ravel(), program.added.ravel()]
    form = scaled(form, column_units(program, form))
    if presolve:
        form = presolved(form, keep=np.concatenate(in_cuts))
        form = scaled(form, np.ones(len(form.cost)))
    return without_tiny_entries(without_absurd_rows(form))


def lp_bound(program: Program, form: LinearModel, budget: Budget) -> float:
    highs = Highs(within_ranges(program, form).relaxed())
    highs.solve(budget)
    return highs.bound


class Relaxation:
    def __init__(
        self, channel: Channel, *, envelopes: bool, form: LinearModel | None = None
    ) -> None:
        """`form` is a scaled relaxation to use in place of the usual one."""
        self.channel = channel
        self.program = channel.program
        presolve = not channel.options.second_route
        # HiGHS has called envelopes empty however it was set, so it is not asked to confirm that.
        envelopes &= presolve
        self.form = form or relaxation(proved_on(channel), envelopes=envelopes, presolve=presolve)
        self.tuning: dict[str, Any] = {} if presolve else _CAUTIOUS
        self.plain = len(self.form.row_of)
        """The rows before the first cut."""
        self.solutions: list[Vector] = []
        """The relaxed MILP's solutions, the best last."""
        self.on_solution: Callable[[Vector], object] = lambda x: None
        self.heard: Vector | None = None

    def cut(self, budget: Budget, first_cuts: Matrix | None = None) -> None:
        """Solve the LP, add the cuts that it breaks, and repeat. The binding ones are kept."""
        program, form = self.program, self.form
        if first_cuts is not None:
            form = form.with_rows(form.lifted(first_cuts), -np.inf, 0)
        highs = Highs(form.relaxed(), **self.tuning)
        needs = FleetCuts(program) if program.fleets and program.crew_model.jobs else None
        values: list[float] = []
        while (outcome := highs.solve(budget)) is Status.OPTIMAL:
            self.channel.prove(highs.value)
            values.append(highs.value)
            x = form.point(highs.solution())
            idle = self.plain + np.flatnonzero(highs.row_values()[self.plain :] < -CUTTING.slack)
            self.form = form.only_rows(np.setdiff1d(np.arange(len(form.row_of)), idle))
            if len(values) % CUTTING.purge_every == 0:
                form = self.form
                highs.drop_rows(idle)
            cuts = crew_cuts(program, x)
            if needs:
                due = len(values) > CUTTING.needs_after and len(values) % CUTTING.needs_every == 0
                if due or not cuts.shape[0]:
                    needs.discover(x, budget.share(CUTTING.needs_share))
                cuts = sparse.vstack([cuts, needs.cuts(x)], format="csr")
            if stalled(values) or not cuts.shape[0] or budget.spent or self.channel.settled:
                break
            form = form.with_rows(cuts := form.lifted(cuts), -np.inf, 0)
            highs.add_rows(cuts, np.zeros(cuts.shape[0]))
        if self._empty(outcome, form.relaxed(), budget):
            self.channel.prove(-math.inf)

    def branch(self, budget: Budget, *, lean: bool = False) -> None:
        """`lean` leaves the search for solutions to another worker, and branches the faster."""
        channel, form = self.channel, self.form
        if channel.settled or budget.spent:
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
        # With its presolve HiGHS cuts off some plans, and without it others; so the weaker counts.
        first = self._branch(budget.share(0.5), lambda _: None, **tuning)
        if first < channel.bound:
            second = self._branch(
                budget, lambda bound: self._proved(max(first, bound)), **tuning, **_CAUTIOUS
            )
            channel.prove(max(first, second))

    def _branch(self, budget: Budget, proved: Callable[[float], None], **tuning: Any) -> float:
        """One run of HiGHS, and the bound that it ends with."""
        channel, form = self.channel, self.form
        highs = Highs(form, seed=channel.seed, **tuning)
        known = self.solutions[-1] if self.solutions else channel.point
        if known is not None and highs.mixed:
            whole = np.flatnonzero(form.integer)
            highs.start_from(whole, np.round(known[form.column_of[whole]]))
        highs.watch(self._found, proved)
        if highs.mixed and (form.column_of >= 0).all():
            highs.listen(self._news)
        outcome = highs.solve(budget)
        if outcome is Status.OPTIMAL and not highs.mixed:
            self._found(highs.solution())
        return -math.inf if self._empty(outcome, form, budget) else highs.bound

    def _branch_with(self, solver: str, budget: Budget) -> None:
        from shalewater.solver.backends import external  # Pyomo is slow to import

        channel, form = self.channel, self.form
        model = external.flat_model(self.program, form, true_blends=False)
        start = None if channel.point is None else form.part_of(channel.point)
        z, bound = external.solve_with(
            solver, model, budget.left, 0.9 * channel.options.gap, convex=True, start=start
        )
        if z is not None:
            self._found(z)
        channel.prove(bound)

    def _found(self, z: Vector) -> None:
        self.solutions.append(x := self.form.point(z))
        self.solutions.sort(key=lambda each: float(self.program.objective @ each))
        self.on_solution(x)

    def _news(self) -> Vector | None:
        """Another worker's plan, once; it lets the MILP prune."""
        if (x := self.channel.point) is None or x is self.heard:
            return None
        self.heard = x
        return self.form.part_of(x)

    def _proved(self, bound: float) -> None:
        if math.isfinite(bound) and bound < self.channel.bound - 1e-7 * abs(bound):
            self.channel.prove(bound)

    def _empty(self, outcome: Status, form: LinearModel, budget: Budget) -> bool:
        """HiGHS has been seen to say "infeasible" wrongly, so it is asked again in another way."""
        if outcome is not Status.INFEASIBLE or self.channel.point is not None:
            return False
        again = Highs(replace(form, cost=np.zeros_like(form.cost)), **_CAUTIOUS)
        return again.solve(budget) is Status.INFEASIBLE
