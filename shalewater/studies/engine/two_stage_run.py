"""Carry out a hedge's two-stage run, which has all the futures in one worker process."""

import math
import queue
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from shalewater.errors import InputError, listed
from shalewater.program.data.mean_cvar import MeanCvar
from shalewater.program.data.program import Program
from shalewater.solver.channel import Message
from shalewater.solver.processes.pool import MAX_RESTARTS, WORKER_STOPPED, WorkerPool, WorkerTask
from shalewater.solver.stochastic.problem import (
    TwoStageProblem,
    differences,
    first_stage_rows,
    point_in,
)
from shalewater.studies.engine.run import Outcome, Run

_TICK_SECONDS = 0.25
_MOST_NAMED = 3


def solve_two_stage(
    run: Run, programs: Sequence[Program], pool: WorkerPool, tick: Callable[[], None]
) -> Outcome:
    """Return first-stage proposals. `programs` has the file's program and then each future's."""
    assert run.preference
    odds, base, options = run.preference["odds"], programs[0], run.options
    preference = MeanCvar([0.0, *odds], run.preference["risk"], run.preference["tail"])
    hedge = TwoStageProblem(list(programs), preference, run.starts[0])
    deadline = time.time() + options.seconds
    notes: dict[str, Any] = {"proposals": [], "bound": math.inf}
    troubles, restarts = [], 0
    task = WorkerTask(base, options, "hedge", options.seed, deadline, None, None, hedge)
    pool.processes[0].send(task)
    while time.time() < deadline:
        tick()
        with suppress(queue.Empty):
            _, kind, content = pool.messages.get(timeout=_TICK_SECONDS)
            if kind is Message.NOTE:
                notes[content[0]] = content[1]
            elif kind is Message.WARNING:
                troubles.append(content)
            elif kind is Message.EXITED:
                if (restarts := restarts + 1) > MAX_RESTARTS:
                    return Outcome("failed", [f"{WORKER_STOPPED} hedging ({content})"])
                if options.time_limit is not None:  # otherwise nothing is lost but time
                    troubles.append(f"{WORKER_STOPPED} hedging ({content})")
                pool.replace(0).send(task)
            elif kind is Message.DONE:
                break
    if notes["bound"] == -math.inf:
        return Outcome("infeasible")
    forecast = first_stage_rows(base, point_in(base, hedge.start))
    return Outcome(
        "proposed",
        troubles,
        bound=notes["bound"] if notes["bound"] < math.inf else None,
        proposals=[rows for rows in notes["proposals"] if rows != forecast],
    )


def check_alike(base: Program, future: Program, name: str, others: Sequence[str] = ()) -> None:
    """Refuse a future that cannot share decisions. `others` are differences already found."""
    if found := [*others, *differences(base, future)]:
        raise InputError(
            f"{name} must have the same periods, wells, crews and things to build as the file "
            f"itself, so that one set of decisions serves both: {listed(found, _MOST_NAMED)}"
        )
