"""Carrying out a hedge's joint run, which has all its futures in one worker process."""

from __future__ import annotations

import math
import queue
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from shalewater.errors import InputError
from shalewater.program.preference import Preference
from shalewater.program.program import Program
from shalewater.solver.channel import News
from shalewater.solver.hedging.problem import Hedge, differences, point_in, shared_rows
from shalewater.solver.processes.pool import Assignment, Pool
from shalewater.studies.run import Outcome, Run

_TICK = 0.25
_MOST_NAMED = 3


def proposed(run: Run, programs: Sequence[Program], tick: Callable[[], None]) -> Outcome:
    """`programs` are the file's own, and then those of `run.futures`."""
    odds, base, options = run.preference["odds"], programs[0], run.options
    preference = Preference(**{**run.preference, "odds": [0.0, *odds]})
    hedge = Hedge(list(programs), preference, run.starts[0])
    deadline = time.time() + options.seconds
    notes: dict[str, Any] = {"proposals": [], "bound": math.inf}
    troubles = []
    with Pool(1) as pool:
        job = Assignment(base, options, "hedge", options.seed, deadline, None, None, hedge)
        pool.processes[0].send(job)
        while time.time() < deadline:
            tick()
            with suppress(queue.Empty):
                _, news, content = pool.news.get(timeout=_TICK)
                if news is News.NOTE:
                    notes[content[0]] = content[1]
                elif news is News.TROUBLE:
                    troubles.append(content)
                elif news is News.GONE:
                    return Outcome("failed", [f"a worker stopped while hedging ({content})"])
                elif news is News.DONE:
                    break
    if notes["bound"] == -math.inf:
        return Outcome("infeasible")
    forecast = shared_rows(base, point_in(base, hedge.start))
    return Outcome(
        "proposed",
        troubles,
        bound=notes["bound"] if notes["bound"] < math.inf else None,
        proposals=[rows for rows in notes["proposals"] if rows != forecast],
    )


def check_alike(base: Program, future: Program, called: str) -> None:
    if found := list(differences(base, future)):
        more = [f"and {len(found) - _MOST_NAMED} more"] * (len(found) > _MOST_NAMED)
        raise InputError(
            f"{called} must have the same wells, crews and things to build as the file itself, so "
            f"that one schedule serves both: {'; '.join([*found[:_MOST_NAMED], *more])}"
        )
