"""The steps for a field whose hard part is its pools: the streams that are mixed, then divided."""

from __future__ import annotations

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
    columns: int = 4000
    """Other than loads. With more, one descent takes many seconds."""
    paths: int = 60_000
    relaxing: float = 0.7
    """The share of its step for a relaxation. The rest is for a plan near its solution."""


REACH = PoolingParams()


class _Tools:
    """What one worker keeps from step to step."""

    def __init__(self, worker: Worker) -> None:
        self.pools = pools_of(worker.program)
        self.search = IteratedLocalSearch(worker.rounding, self.pools)
        self.shares: PqRelaxation | None = None


_TOOLS: WeakKeyDictionary[Worker, _Tools] = WeakKeyDictionary()


def _tools(worker: Worker) -> _Tools:
    if worker not in _TOOLS:
        _TOOLS[worker] = _Tools(worker)
    return _TOOLS[worker]


def is_pooling(worker: Worker) -> bool:
    """Whether these steps apply. Schedules, fleets and curves have better ones."""
    program = worker.program
    if worker.linear or worker.schedules or program.nonlinear_terms or program.fleets:
        return False
    return len(program.lower) - len(program.blends.part_load) <= REACH.columns


def follow_shares(worker: Worker, budget: Budget) -> None:
    """Bound by each input's share of each outlet, and look for a plan near that solution."""
    channel, x = worker.channel, None
    if channel.settled or budget.spent or not is_pooling(worker):
        return
    with channel.step("following shares through the pools"):
        tools = _tools(worker)
        if path_count(tools.pools) <= REACH.paths:
            tools.shares = PqRelaxation(channel, tools.pools)
            x = tools.shares.solve(budget.share(REACH.relaxing))
    if x is not None and not channel.settled:
        with channel.step("searching blends"):
            tools.search.start_from(x, budget)


def branch_on_shares(worker: Worker, budget: Budget) -> None:
    """The same with whole numbers, where there are any."""
    channel = worker.channel
    if channel.settled or budget.spent or not is_pooling(worker):
        return
    with channel.step("branching with shares"):
        tools = _tools(worker)
        if tools.shares and (x := tools.shares.branch(budget.share(REACH.relaxing))) is not None:
            tools.search.start_from(x, budget)


def search_blends(worker: Worker, budget: Budget) -> None:
    """Move from one local optimum to the next while that pays."""
    if not (worker.channel.settled or budget.spent):
        with worker.channel.step("searching blends"):
            _tools(worker).search.run(budget)
