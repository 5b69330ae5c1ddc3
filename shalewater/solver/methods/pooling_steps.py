"""The steps for a pooling problem, in which streams are mixed and then divided."""

from dataclasses import dataclass

from shalewater.program.data.shut_ins import job_shares
from shalewater.solver.bounds.pq_relaxation import PqRelaxation
from shalewater.solver.budget import Budget
from shalewater.solver.formulations.pq import path_count
from shalewater.solver.methods.steps import Worker


@dataclass(frozen=True)
class PoolingParams:
    max_columns: int = 4000  # not counting loads; with more, one descent takes many seconds
    max_paths: int = 60_000  # in the pq-relaxation
    relaxation_share: float = 0.7  # the rest of the step looks for a plan near its solution


PARAMS = PoolingParams()


def is_pooling(worker: Worker) -> bool:
    """Return whether these steps apply. Jobs, fleets and nonlinear terms have better ones."""
    program = worker.program
    if worker.linear or worker.has_schedule or program.nonlinear_terms or program.fleets:
        return False
    if job_shares(program.shut_ins):
        return False
    return len(program.lower) - len(program.blends.part_load) <= PARAMS.max_columns


def solve_pq(worker: Worker, budget: Budget) -> None:
    """Prove a bound from the pq-relaxation, and look for a plan near its solution."""
    channel, x = worker.channel, None
    if channel.gap_closed or budget.spent or not is_pooling(worker):
        return
    with channel.step("following shares through the pools"):
        if path_count(worker.pools) <= PARAMS.max_paths:
            worker.pq = PqRelaxation(channel, worker.pools)
            x = worker.pq.solve(budget.share(PARAMS.relaxation_share))
    if x is not None and not channel.gap_closed:
        with channel.step("searching blends"):
            worker.blend_search.start_from(x, budget)


def branch_on_pq(worker: Worker, budget: Budget) -> None:
    """Branch on the integers of the pq-relaxation, and look for a plan near its solution."""
    channel = worker.channel
    if channel.gap_closed or budget.spent or not is_pooling(worker):
        return
    with channel.step("branching with shares"):
        if worker.pq and (x := worker.pq.branch(budget.share(PARAMS.relaxation_share))) is not None:
            worker.blend_search.start_from(x, budget)


def search_blends(worker: Worker, budget: Budget) -> None:
    """Run the iterated local search for as long as it improves the plan."""
    if not (worker.channel.gap_closed or budget.spent):
        with worker.channel.step("searching blends"):
            worker.blend_search.run(budget)
