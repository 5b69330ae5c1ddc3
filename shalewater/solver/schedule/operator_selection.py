"""The ways to spend a round of the search, and the choice among them by what each has paid."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from shalewater.solver.budget import Budget
from shalewater.solver.schedule.operators import Evaluation, Operators

Operator = Callable[[Evaluation, Budget], Evaluation]


@dataclass(frozen=True)
class SelectionParams:
    """Heats are shares of the scorer's `scale`, and moves and steps are for each job."""

    lessons: int = 40
    lesson_heat: tuple[float, float] = (0.03, 0.005)
    """The first walk, whose steps teach the estimate."""
    walk_heat: tuple[float, float] = (0.006, 0.001)
    walk_steps: int = 5
    walk_share: float = 0.3
    """Of a round."""
    few_heat: tuple[float, float] = (1.0, 0.01)
    few_steps: int = 15
    """A few jobs have few schedules, between which the water may put high walls: walk far."""
    uncompiled_steps: int = 100
    """Until the compiler is done, a round is one long walk."""
    heats: tuple[float, ...] = (0.025, 0.04, 0.06)
    """A cooling starts at one of these. At 0.1 it would forget the crews' routes."""
    moves: tuple[int, ...] = (1000, 1000, 3000, 15_000)
    """Of the coolings in turn. Until the estimate has seen good schedules, a long one is wasted."""
    region_crews: int = 4
    region_moves: int = 5000
    memory: float = 0.7
    """Of a tactic's gains and costs, what still counts after each round that it has."""
    benefit_of_doubt: float = 0.15
    """Each tactic is taken to pay at least this share of the best rate."""


PARAMS = SelectionParams()


@dataclass
class _Record:
    gained: float = 0.0
    spent: float = 0.0
    rounds: int = 0

    @property
    def rate(self) -> float:
        return self.gained / self.spent


class OperatorSelection:
    def __init__(self, trials: Operators) -> None:
        self.trials = trials
        self.annealer = trials.annealer
        self.rng = trials.rng
        self.crews = len(self.annealer.scorer.crew_model.crews)
        self.jobs = len(self.annealer.scorer.possible)
        regional = [self._cool_region] * (self.crews > PARAMS.region_crews)
        self._records: dict[Operator, _Record] = {
            tactic: _Record() for tactic in (self._cool, self._walk, *regional)
        }

    def play(self, best: Evaluation, budget: Budget) -> Evaluation:
        """One round from the best lineup so far. It may end at a worse one."""
        if len(self.annealer.estimate) <= 1:
            return self.trials.walk(best, PARAMS.lesson_heat, PARAMS.lessons, budget)
        if not self.annealer.quick:
            steps = PARAMS.uncompiled_steps * self.jobs
            return self.trials.walk(best, PARAMS.lesson_heat, steps, budget)
        tried = (tactic := self._next())(best, budget)
        record = self._records[tactic]
        gain = tried.value - best.value if tried.value > best.value and not best.short else 0.0
        record.gained = PARAMS.memory * record.gained + gain
        record.spent = PARAMS.memory * record.spent + max(budget.used, 1e-3)
        record.rounds += 1
        return tried

    def _next(self) -> Operator:
        """Time is shared out in proportion to what each has lately gained in it."""
        records = self._records
        if records[self._cool].rounds < len(PARAMS.moves):
            return self._cool
        if untried := [tactic for tactic in records if not records[tactic].rounds]:
            return untried[0]
        doubt = PARAMS.benefit_of_doubt * max(each.rate for each in records.values()) or 1.0
        odds = [(each.rate + doubt) / each.spent for each in records.values()]
        return self.rng.choices(list(records), odds)[0]

    def _walk(self, best: Evaluation, budget: Budget) -> Evaluation:
        if self.annealer.few:
            return self.trials.walk(best, PARAMS.few_heat, PARAMS.few_steps * self.jobs, budget)
        steps, share = PARAMS.walk_steps * self.jobs, budget.share(PARAMS.walk_share)
        return self.trials.walk(best, PARAMS.walk_heat, steps, share)

    def _cool(self, best: Evaluation, budget: Budget) -> Evaluation:
        moves = PARAMS.moves[min(self._records[self._cool].rounds, len(PARAMS.moves) - 1)]
        return self.trials.cooling(best, self.rng.choice(PARAMS.heats), moves, budget)

    def _cool_region(self, best: Evaluation, budget: Budget) -> Evaluation:
        """The rest of the field keeps what it has gained, and its part of the LP stays solved."""
        self.annealer.set(best.candidate)
        self.annealer.confine(PARAMS.region_crews, self.rng)
        hot = self.rng.choice(PARAMS.heats)
        tried = self.trials.cooling(best, hot, PARAMS.region_moves, budget)
        self.annealer.confine(self.crews, self.rng)
        return tried
