"""Proposing decisions for all the futures at once, and bounding what any could be worth.

Nothing here is a plan yet: the study plans the water of each proposal in each future.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from random import Random
from typing import Any

import numpy as np

from shalewater.plan.decisions import schedule_rows, to_bookings
from shalewater.program.check.schedule_rules import schedule_violations
from shalewater.program.data.program import Program, Vector
from shalewater.program.transform import fixing
from shalewater.solver.bounds.conditioning import SMALL, doubtful, proved_on
from shalewater.solver.bounds.minlp import branch_on_blends
from shalewater.solver.bounds.relaxation import Bounder
from shalewater.solver.budget import Budget
from shalewater.solver.channel import Channel, News
from shalewater.solver.formulations.blending import is_linear
from shalewater.solver.formulations.linear import Linear
from shalewater.solver.schedule.annealing import Annealer
from shalewater.solver.schedule.candidates import Scorer
from shalewater.solver.schedule.operator_selection import Tactics
from shalewater.solver.schedule.operators import Trials, better
from shalewater.solver.stochastic.extensive_form import stacked
from shalewater.solver.stochastic.future_lps import HedgedPrice
from shalewater.solver.stochastic.problem import Hedge, Rows, point_in, shared_rows


@dataclass(frozen=True)
class Hedging:
    """Shares are of the budget that is left."""

    whole: int = 40_000
    """Up to so many columns in all, the futures are also solved as one program."""
    building: float = 0.2
    """For choosing what to build, before the search and again after it."""
    searching_small: float = 0.1
    searching_before_whole: float = 0.6
    searching: float = 0.85
    least_rounds: int = 8
    patience: int = 6
    """Rounds in a row that may find nothing, where the whole program comes next."""
    first_route: float = 0.6
    """Where a proof will need a second."""
    cutting: float = 0.1
    relaxing: float = 0.3
    """Before SCIP, where there are blends."""


HEDGING = Hedging()


class Joint:
    def __init__(self, channel: Channel, hedge: Hedge) -> None:
        self.channel, self.hedge, self.base = channel, hedge, hedge.futures[0]
        self.latest = shared_rows(self.base, point_in(self.base, hedge.start))
        self.proposals: dict[str, Rows] = {}
        sizes = [len(each.lower) for each in hedge.futures]
        self.small, self.whole = max(sizes) <= SMALL, sum(sizes) <= HEDGING.whole

    @cached_property
    def stack(self) -> Program:
        return stacked(self.hedge)

    def run(self, budget: Budget) -> None:
        roster = self.base.roster
        schedules = bool(roster.crews) and any(job.start for job in roster.jobs)
        builds = len(self.base.commitments) > 0 and not (self.small and self.whole)
        if builds:
            self._build(budget.share(HEDGING.building if schedules or self.whole else 1))
        if schedules:
            before = HEDGING.searching_small if self.small else HEDGING.searching_before_whole
            self._search(budget.share(before if self.whole else HEDGING.searching))
        if self.whole:
            self._prove(budget)
        elif builds and schedules:
            self._build(budget)

    def _propose(self, rows: Rows) -> None:
        self.latest = self.proposals[self.channel.stage] = rows
        self.channel.note("proposals", list(self.proposals.values()))

    def _found(self, x: Vector) -> None:
        """`x` is a point of the stack."""
        self._propose(shared_rows(self.base, x[: len(self.base.lower)]))

    def _build(self, budget: Budget) -> None:
        """For the latest schedule, with fleets fractional and blends relaxed."""
        with self.channel.step("choosing what to build for all futures"):
            x = point_in(self.base, self.latest)
            starts = [column for job in self.base.roster.jobs for column in job.start.values()]
            whole = np.isin(np.arange(len(self.stack.lower)), self.base.commitments)
            program = fixing.holding(self.stack, np.array(starts, np.intp), x)
            program = replace(program, integer=program.integer & whole)
            bounder = Bounder(self._quiet(program), envelopes=False)
            bounder.branch(budget)
            for found in bounder.solutions[-1:]:
                x[self.base.commitments] = found[self.base.commitments]
                self._propose(shared_rows(self.base, x) | {"schedule": self.latest["schedule"]})

    def _search(self, budget: Budget) -> None:
        """The search of a solve, on an LP for each future."""
        with self.channel.step("searching schedules for all futures"):
            base, seed = self.base, self.channel.seed
            limited = len(base.quality_limits.rows) > 0 and not base.curves
            water = HedgedPrice(self.hedge, self.latest, relaxed=limited and seed % 2 == 1)
            if not len((scorer := Scorer(water.program)).possible):
                return
            annealer = Annealer(scorer, seed, budget)
            tactics = Tactics(trials := Trials(annealer, water, Random(seed), self.channel.budget))
            start = scorer.lineup(to_bookings(base.roster, self.latest["schedule"])[0])
            best, span, idle = trials.of(start, budget), budget.left / HEDGING.least_rounds, 0
            while not budget.spent and (idle < HEDGING.patience or not self.whole):
                tried = tactics.play(best, budget.share(1, at_most=span))
                tried = trials.repaired(tried, budget.share(1, at_most=span))
                rows = schedule_rows(base, scorer.bookings(tried.lineup))
                gains = better(best, tried) is tried and self._fits_all(rows)
                idle = 0 if gains else idle + 1
                if gains:
                    best = tried
                    rows.sort(key=lambda row: (row["start"], base.roster.crews.index(row["crew"])))
                    self._propose(self.latest | {"schedule": rows})

    def _fits_all(self, schedule: list[dict[str, Any]]) -> bool:
        rosters = (each.roster for each in self.hedge.futures)
        return not any(
            any(schedule_violations(roster, to_bookings(roster, schedule)[0])) for roster in rosters
        )

    def _prove(self, budget: Budget) -> None:
        """As in a solve, "no plan" and any bound on a doubtful field need two routes to agree."""
        with self.channel.step("solving all futures as one"):
            twice = doubtful(self.stack)
            share = budget.share(HEDGING.first_route if twice else 1)
            bound = self._solve(self._quiet(self.stack), share)
            if bound == -math.inf or (twice and bound < math.inf):
                bound = max(bound, self._solve(self._quiet(self.stack, second_route=True), budget))
            self.channel.note("bound", bound)

    def _solve(self, channel: Channel, budget: Budget) -> float:
        program, best = channel.program, -math.inf

        def found(x: Vector) -> None:
            nonlocal best
            if (value := float(program.objective @ x)) > best:
                best = value
                self._found(x)

        linear = is_linear(program)
        bounder = Bounder(channel, envelopes=self.small)
        bounder.cut(budget.share(HEDGING.cutting))
        bounder.on_solution = found
        bounder.branch(budget if linear or not self.small else budget.share(HEDGING.relaxing))
        if not linear and self.small and not channel.settled:
            best = -math.inf  # a relaxation's solutions promise more than true ones
            with self.channel.step("solving all futures with their true blends"):
                branch_on_blends(
                    channel, Linear.of(proved_on(channel)), None, budget, found, channel.prove
                )
        return channel.bound

    def _quiet(self, program: Program, *, second_route: bool = False) -> Channel:
        """Its bounds are not the hedge's until `_prove` says so."""

        def tell(news: News, content: Any) -> None:
            if news is News.TROUBLE:
                self.channel.tell(news, content)

        options = replace(self.channel.options, second_route=second_route)
        return Channel(program, options, self.channel.seed, self.channel.budget, tell)
