"""The search operators. The cuts and the surrogate guide their moves, and the LP judges them.

A cooling solves an LP only at a schedule that both guides say may be among the best, as lazy
constraints are generated in branch and Benders cut. See Rahmaniani, Crainic, Gendreau and Rei
(2017), "The Benders decomposition algorithm: a literature review".
"""

import math
from dataclasses import dataclass

import numpy as np

from shalewater.solver.budget import Budget
from shalewater.solver.schedule.candidates import Candidate
from shalewater.solver.schedule.evaluation import Evaluation, Evaluator, better


@dataclass(frozen=True)
class OperatorParams:
    """Temperatures and penalties are in units of the scorer's `scale`. Moves are for each job."""

    final_temperature: float = 0.002  # at which a cooling ends
    stages: int = 50  # the temperatures of one cooling
    snapshots: int = 6  # a cooling solves at least this many LPs, if the surrogate guides it
    quench_share: float = 0.08  # of a cooling, at the end, for moves near temperature 0
    quench_ratio: float = 0.1  # their temperature, as a share of the final one
    lp_ratio: float = 1.0  # the most time for a cooling's LPs, as a multiple of its moves' time
    optimism_step: float = 1.15  # for each stage: up if LPs have time to spare, and otherwise down
    max_optimism: float = 100  # by which the surrogate is as good as ignored
    melting_temperatures: tuple[float, float] = (3, 1)  # at which a schedule becomes a random one
    melting_moves: int = 300
    refit_growth: float = 1.15  # an operator refits the surrogate when its samples grow by this
    snapshot_refit_growth: float = 1.01  # the same after a snapshot, or when an operator ends
    repairs: int = 12  # the most attempts to make the water feasible
    penalty: float = 0.12  # the most that a first attempt adds to one start
    penalty_growth: float = 1.2  # with each attempt that fails
    penalty_decay: float = 0.7  # when no repair is needed, since the penalties may be too high
    spread: float = 0.01  # of each job over all its starts, so that the duals cover every site
    repair_temperatures: tuple[float, float] = (0.05, 0.005)
    repair_moves: int = 500
    repair_share: float = 0.15  # of the budget, for one attempt
    repair_premium: float = 0.3  # on the cost of a crew's move, since tanks must move too


PARAMS = OperatorParams()
_TIE = 1e-3  # in USD


class Operators:
    """Each operator takes an evaluated candidate, and returns the best one that it reaches."""

    def __init__(self, evaluator: Evaluator, budget: Budget) -> None:
        self.evaluator = evaluator
        self.annealer = annealer = evaluator.annealer
        self.surrogate = annealer.surrogate
        self.total_budget = budget
        self.scale = annealer.scorer.scale
        self.penalties = np.zeros_like(self.surrogate.linear)
        """By job and start, terms that steer a repair away from infeasible water."""
        self.optimism = 0.0
        """The USD that a cooling adds to the surrogate. With more, the cuts decide more often."""
        self._fitted = 0

    def evaluate(self, candidate: Candidate, budget: Budget) -> Evaluation:
        self.annealer.guide(0.0)
        self.annealer.set(candidate)
        return self.evaluator.evaluate(None, budget)

    def walk(
        self, current: Evaluation, temperatures: tuple[float, float], steps: int, budget: Budget
    ) -> Evaluation:
        """Anneal for up to `steps` LPs, one for every move that the guides let pass.

        This is slow, but is never misled, and it teaches the surrogate what single moves do.
        """
        annealer, evaluator = self.annealer, self.evaluator
        best, (hot, cold) = current, temperatures
        first, moves, done = evaluator.solves, 0, 0.0
        annealer.guide_by_cuts(current.candidate)
        while done < 1 and not budget.spent:
            temperature = self.scale * hot * (cold / hot) ** max(done, budget.progress)
            optimism = min(self.surrogate.error, temperature)
            annealer.aim(self.surrogate.residual(current.sample) + optimism, -math.inf, best.value)
            tried, stopped = annealer.advance(temperature, annealer.moves_per_lp, budget)
            if stopped:
                trial, accepted = self._judge(current, budget)
                current, best = trial if accepted else current, better(best, trial)
            moves += tried
            done = max(evaluator.solves - first, moves / annealer.moves_per_lp) / steps
        self._refit(PARAMS.snapshot_refit_growth)
        return best

    def reheat(self, best: Evaluation, hot: float, moves: float, budget: Budget) -> Evaluation:
        """Cool from the best schedule. The result may be worse."""
        return self._cool(best.candidate, best, hot, moves, budget)

    def restart(self, best: Evaluation, hot: float, moves: float, budget: Budget) -> Evaluation:
        """Cool from a random schedule. The result may be worse."""
        self.annealer.guide(0.0)
        self.annealer.set(best.candidate)
        melted = self.annealer.cool(PARAMS.melting_temperatures, PARAMS.melting_moves, budget)
        return self._cool(melted, best, hot, moves, budget)

    def _cool(
        self, start: Candidate, best: Evaluation, hot: float, moves: float, budget: Budget
    ) -> Evaluation:
        """Anneal on the lower of the cuts and the surrogate, which is made exact at `best`."""
        annealer, evaluator = self.annealer, self.evaluator
        annealer.guide_by_cuts(start)
        parent, reached = best, Evaluation(-math.inf, start, None, True)
        moves, done, sampled = annealer.moves_in_all(moves), 0, 0.0
        credit = 0.0  # the time that LPs may still take
        while (progress := max(done / moves, budget.progress)) < 1:
            offset = self.surrogate.residual(best.sample) + self.optimism
            solve_above = evaluator.contending_value if credit >= 0 else math.inf
            annealer.aim(offset, solve_above, reached.value)
            temperature, began = self._temperature(hot, progress), budget.used
            tried, stopped = annealer.advance(temperature, math.ceil(moves / PARAMS.stages), budget)
            self._adapt_optimism(math.copysign(PARAMS.stages * tried / moves, credit))
            done, credit = done + tried, credit + PARAMS.lp_ratio * (budget.used - began)
            # Far below the best, nothing stops the annealer, but the surrogate needs samples there.
            due = progress - sampled > 1 / PARAMS.snapshots and self.optimism < self.scale
            if stopped or (due and credit >= 0):
                began, sampled = budget.used, progress
                if stopped:
                    trial, accepted = self._judge(parent, budget)
                else:
                    trial, accepted = self._snapshot(parent), True
                parent, best = trial if accepted else parent, better(best, trial)
                reached, credit = better(reached, trial), credit - (budget.used - began)
        return better(reached, self._snapshot(parent))

    def _temperature(self, hot: float, progress: float) -> float:
        cold = PARAMS.final_temperature
        if (progress := progress / (1 - PARAMS.quench_share)) > 1:
            return self.scale * cold * PARAMS.quench_ratio
        return float(self.scale * hot * (cold / hot) ** progress)

    def _adapt_optimism(self, steps: float) -> None:
        """Trust the surrogate less while LPs have time to spare, and more while they have none."""
        least, most = min(self.surrogate.error, self.scale), PARAMS.max_optimism * self.scale
        self.optimism = min(max(self.optimism, least) * PARAMS.optimism_step**steps, most)

    def _judge(self, parent: Evaluation, budget: Budget) -> tuple[Evaluation, bool]:
        """Evaluate the move at which the annealer stopped, and undo it if its true value fails."""
        annealer, trial = self.annealer, self.evaluator.evaluate(parent, budget)
        if accepted := trial.value >= annealer.threshold - _TIE:
            annealer.follow_cuts()
        else:
            annealer.undo()
        self._refit(PARAMS.refit_growth)
        return trial, accepted

    def _snapshot(self, parent: Evaluation) -> Evaluation:
        """Evaluate the annealer's candidate, which it keeps."""
        # The LP may overrun the round: without it, all the moves might be lost.
        trial = self.evaluator.evaluate(parent, self.total_budget)
        self.annealer.follow_cuts()
        self._refit(PARAMS.snapshot_refit_growth)
        return trial

    def _refit(self, growth: float) -> None:
        """Refit the surrogate if its samples have grown by more than this factor."""
        if len(self.surrogate) > growth * self._fitted:
            self.surrogate.fit()
            self._fitted = len(self.surrogate)
            self.annealer.use_new_fit()

    def repair(self, current: Evaluation, budget: Budget) -> Evaluation:
        """While the water is infeasible, penalise the starts that the duals blame, and anneal."""
        annealer, water = self.annealer, self.evaluator.water
        premium = PARAMS.repair_premium * annealer.scorer.move_cost
        if not current.infeasible:
            self.penalties *= PARAMS.penalty_decay
        for attempt in range(PARAMS.repairs):
            if not current.infeasible or budget.spent:
                break
            chosen = water.shares(current.candidate.start.tolist())
            water.evaluate_fractional(
                (1 - PARAMS.spread) * chosen + PARAMS.spread * water.even_schedule(), budget
            )
            if not water.solved:
                break
            slopes = water.slopes()
            penalty = PARAMS.penalty * PARAMS.penalty_growth**attempt * self.scale
            self.penalties += slopes * (penalty / max(abs(slopes).max(), 1e-9))
            annealer.guide(self.penalties, move_premium=premium)
            annealer.set(current.candidate)
            share = budget.share(PARAMS.repair_share)
            annealer.cool(PARAMS.repair_temperatures, PARAMS.repair_moves, share)
            current = self.evaluator.evaluate(current, budget)
        return current
