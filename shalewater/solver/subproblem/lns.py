"""Large-neighbourhood search (LNS), which improves a plan's equipment with its schedule fixed.

Each visit frees the variables around one place and solves a small MILP (fix-and-optimise). See Shaw
(1998), "Using constraint programming and local search methods to solve vehicle routing problems".
A compact field, which has few integers, is also solved whole: exactly if that is quick, and
otherwise by RINS (see `diving.py`).
"""

from dataclasses import dataclass
from random import Random

import numpy as np

from shalewater.program.data.arrays import Vector
from shalewater.solver.budget import Budget
from shalewater.solver.formulations.blending import is_linear
from shalewater.solver.formulations.linear import LinearModel
from shalewater.solver.subproblem.diving import IntegerSearch
from shalewater.solver.subproblem.neighbourhoods import Neighbourhoods
from shalewater.solver.subproblem.round_and_repair import RoundAndRepair


@dataclass(frozen=True)
class LnsParams:
    """A sweep visits every place that has a fleet."""

    partners: int = 3  # the other places whose flows may change during a visit
    pairing: float = 0.5  # the probability that one partner's fleets may change too
    radius: int = 3  # how far a count may move in one visit
    trim_seconds: float = 3.0  # the most for a visit with no MILP
    milp_seconds: float = 2.0  # the most for a visit with a MILP, at first
    growth: float = 1.3  # of that time, after a sweep in which a MILP ran out of it
    max_idle_sweeps: int = 2  # the complete sweeps in a row that may gain nothing
    sweep_share: float = 0.95  # the rest is for repairing blends; more is, if that took longer
    overrun: float = 1.5  # a visit may take this many times its even share, as most end early
    resize_share: float = 0.5  # of a visit, for the local search on sizes
    trim_share: float = 0.3  # of a visit, for the local search on fleets
    compact_integers: int = 1200  # the most that a compact field has
    polish_seconds: float = 1.3  # for RINS on a compact field, at first
    refine_seconds: float = 3.0  # for the wider RINS
    exact_seconds: float = 5.0  # for the exact MILP of a compact, linear field


PARAMS = LnsParams()
_GAIN = 1e-3  # the least gain that counts, in USD


class Lns:
    def __init__(self, rounding: RoundAndRepair) -> None:
        self.rounding = rounding
        self.channel = rounding.channel
        self.program = rounding.program
        self.places = Neighbourhoods(self.program)
        self.rng = Random(self.channel.seed)
        integers = rounding.slp.integers
        free = self.program.lower[integers] < self.program.upper[integers]
        self.compact = bool(0 < free.sum() <= PARAMS.compact_integers)
        self._exact = self.compact and is_linear(self.program)
        """Whether to try the exact MILP. Once it has taken too long, it is not tried again."""
        self._proved: set[bytes] = set()  # the schedules whose best plan has been offered

    def polish(self, x: Vector, budget: Budget) -> Vector:
        """Return the plan after the one step that recovers most of the rounding's cost."""
        polished = x
        if self._exact:
            polished = self._solve_exactly(x, budget)
        elif self.compact and self.rounding.only_fleets and budget.left > PARAMS.polish_seconds:
            polished = self._rins(x, budget.share(1, at_most=PARAMS.polish_seconds), radius=0)
        return self.trim(x, budget) if polished is x and not self._is_proved(x) else polished

    def refine(self, x: Vector, budget: Budget) -> Vector:
        """Return a polished plan after a longer step, if the field is compact."""
        share = budget.share(1, at_most=PARAMS.refine_seconds)
        return self._rins(x, share, radius=1) if self.compact else x

    def _rins(self, x: Vector, budget: Budget, radius: int) -> Vector:
        if search := self._whole_field(x, budget):
            search.rins(budget, radius, seed=self.rng.getrandbits(30))
        return self._repaired(search.point, x) if search else x

    def _solve_exactly(self, x: Vector, budget: Budget) -> Vector:
        share = budget.share(1, at_most=PARAMS.exact_seconds)
        if (search := self._whole_field(x, share)) and search.solve_exactly(share):
            self._proved.add(self._schedule_of(x))
        self._exact = self._is_proved(x) or budget.spent
        return self._repaired(search.point, x) if search else x

    def _whole_field(self, x: Vector, budget: Budget) -> IntegerSearch | None:
        """Return a search over all the integers that begins at `x`, unless it would be futile."""
        if self._is_proved(x) or budget.spent:
            return None
        search = IntegerSearch(self.program, self.rounding.slp.linearise_at(x))
        return search if search.fix_at(x, budget) else None

    def _schedule_of(self, x: Vector) -> bytes:
        return np.flatnonzero(x[self.rounding.slp.schedule] > 0.5).tobytes()

    def _is_proved(self, x: Vector) -> bool:
        return self._schedule_of(x) in self._proved

    def trim(self, x: Vector, budget: Budget) -> Vector:
        """Return the plan after one sweep with no MILP. It recovers most of the rounding's cost."""
        return self._sweep(x, budget, limit=PARAMS.trim_seconds, branch=False)[0]

    def improve(self, x: Vector, budget: Budget) -> Vector:
        """Sweep with more and more time for each MILP, until they are solved and gain nothing."""
        limit, idle = PARAMS.milp_seconds, 0
        x = self.polish(x, budget) if self._exact else x
        while idle < PARAMS.max_idle_sweeps:
            if budget.spent or self.channel.gap_closed or self._is_proved(x):
                break
            before = self.program.objective @ x
            x = self.refine(x, budget) if self.rounding.only_fleets else x
            x, complete = self._sweep(x, budget, limit, branch=True)
            limit *= 1 if complete else PARAMS.growth
            idle = idle + 1 if complete and self.program.objective @ x < before + 10 * _GAIN else 0
        return x

    def _sweep(self, x: Vector, budget: Budget, limit: float, branch: bool) -> tuple[Vector, bool]:
        """Return a plan at least as good as `x`, and whether every visit had enough time."""
        form, trial, complete = self.rounding.slp.linearise_at(x), x, True
        places: list[int | None] = list(self.places.equipped)
        self.rng.shuffle(places)
        # Integers other than counts may tie the whole field together.
        if not places or (branch and not self.rounding.only_fleets):
            places.append(None)
        spare = self.channel.budget.left - self.rounding.repair_time
        sweep = budget.share(PARAMS.sweep_share, at_most=max(spare, budget.left / 2))
        for left, place in zip(range(len(places), 0, -1), places, strict=True):
            share = sweep.share(min(PARAMS.overrun / left, 1), at_most=limit)
            if not share.spent:
                sub = form if place is None else self._around(place, form, trial, pair=branch)
                search = IntegerSearch(self.program, sub)
                if search.fix_at(trial, share):
                    if place is None and len(self.rounding.timed):
                        search.resize(share.share(PARAMS.resize_share))
                    search.trim(share.share(PARAMS.trim_share if branch else 1), self.rng)
                    if branch:
                        search.branch(share, seed=self.rng.getrandbits(30))
                    trial = search.point
            complete &= not share.spent
        return self._repaired(trial, x), complete

    def _repaired(self, trial: Vector, x: Vector) -> Vector:
        """Return a plan near `trial` if it is better than the plan `x`, and otherwise `x`."""
        if self.program.objective @ (trial - x) > _GAIN:
            repaired = self.rounding.repair(trial, self.channel.budget)
            if repaired is not None and self.program.objective @ (repaired - x) > 0:
                return repaired
        return x

    def _around(self, place: int, form: LinearModel, x: Vector, pair: bool) -> LinearModel:
        """Return `form` with all fixed but the flows and the counts around a place."""
        partners = self.places.partners(place, x)[: PARAMS.partners]
        paired = pair and partners and self.rng.random() < PARAMS.pairing
        second = [self.rng.choice(partners)] if paired else []
        free = self.places.within([place, *partners])
        free &= self.places.around([place, *second]) | ~self.program.integer
        free[self.rounding.timed] = False  # they are many, and are left to the whole field's turn
        fixed = np.flatnonzero((form.column_of >= 0) & ~free[form.column_of])
        values = x[form.column_of[fixed]]
        form = form.bounded(fixed, values, values).without_fixed()
        at = np.flatnonzero(form.integer)
        counts = np.round(x[form.column_of[at]])
        low = np.maximum(form.lower[at], counts - PARAMS.radius)
        form = form.bounded(at, low, np.minimum(form.upper[at], counts + PARAMS.radius))
        return form.only_rows(np.flatnonzero(np.diff(form.rows.indptr)))
