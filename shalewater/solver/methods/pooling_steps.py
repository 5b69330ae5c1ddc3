"""The steps for a pooling problem, in which streams are mixed and then divided."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

from shalewater.solver.bounds.pq_relaxation import PqRelaxation
from shalewater.solver.budget import Budget
from shalewater.solver.formulations.pools import pools_of
from shalewater.solver.formulations.pq import path_count
from shalewater.solver.methods.steps import Worker
from shalewater.solver.pooling.iterated_local_search import IteratedLocalSearch


@dataclass(frozen=True)
class PoolingParams:
    max_columns: int = 4000  # not counting loads; with more, one descent takes many seconds
    max_paths: int = 60_000  # in the pq-relaxation
    relaxation_share: float = 0.7  # the rest of the step looks for a plan near its solution


PARAMS = PoolingParams()


class _PoolingState:
    """The search and the relaxation that one worker keeps from step to step."""

    def __init__(self, worker: Worker) -> None:
        self.pools = pools_of(worker.program)
        self.search = IteratedLocalSearch(worker.rounding, self.pools)
        self.pq: PqRelaxation | None = None


_STATES: WeakKeyDictionary[Worker, _PoolingState] = WeakKeyDictionary()


def _state_of(worker: Worker) -> _PoolingState:
    if worker not in _STATES:
        _STATES[worker] = _PoolingState(worker)
    return _STATES[worker]


def is_pooling(worker: Worker) -> bool:
    """Return whether these steps apply. Schedules, fleets and curves have better ones."""
    program = worker.program
    if worker.linear or worker.has_schedule or program.nonlinear_terms or program.fleets:
        return False
    return len(program.lower) - len(program.blends.part_load) <= PARAMS.max_columns


def solve_pq(worker: Worker, budget: Budget) -> None:
    """Prove a bound from the pq-relaxation, and look for a plan near its solution."""
    channel, x = worker.channel, None
    if channel.settled or budget.spent or not is_pooling(worker):
        return
    with channel.step("following shares through the pools"):
        state = _state_of(worker)
        if path_count(state.pools) <= PARAMS.max_paths:
            state.pq = PqRelaxation(channel, state.pools)
            x = state.pq.solve(budget.share(PARAMS.relaxation_share))
    if x is not None and not channel.settled:
        with channel.step("searching blends"):
            state.search.start_from(x, budget)


def branch_on_pq(worker: Worker, budget: Budget) -> None:
    """Branch on the integers of the pq-relaxation, and look for a plan near its solution."""
    channel = worker.channel
    if channel.settled or budget.spent or not is_pooling(worker):
        return
    with channel.step("branching with shares"):
        state = _state_of(worker)
        if state.pq and (x := state.pq.branch(budget.share(PARAMS.relaxation_share))) is not None:
            state.search.start_from(x, budget)


def search_blends(worker: Worker, budget: Budget) -> None:
    """Run the iterated local search for as long as it improves the plan."""
    if not (worker.channel.settled or budget.spent):
        with worker.channel.step("searching blends"):
            _state_of(worker).search.run(budget)
