"""The options of a solve, and the roles that they give to its workers."""

import math
import os
from dataclasses import dataclass, replace
from typing import Any, Literal, get_args

from shalewater.errors import InputError, suggest

Method = Literal["auto", "two-step", "global"]

DEFAULT_TIME_LIMIT = 60.0
DEFAULT_GAP = 1e-4
MAX_WORKERS = 64
_ALTERNATIVES_SECONDS_PER_COLUMN = 1.5e-5
_ALTERNATIVES_MOST_SHARE = 0.02  # of the time limit
_LOADING_SECONDS_PER_COLUMN = 2e-5
_LOADING_MOST_SHARE = 0.1


@dataclass(frozen=True)
class Options:
    method: Method = "auto"
    time_limit: float | None = None
    gap: float = DEFAULT_GAP
    seed: int = 0
    workers: int | None = None
    work: float | None = None
    solver: str | None = None
    starting_plan: bool = True
    """Whether `two-step` and `global` begin with a heuristic plan. Only a benchmark says no."""
    appraise: bool = True
    """Whether to work out the shadow prices, the warnings and the alternatives after the search."""
    water_only: bool = False
    """Whether the program has the warm start's schedule fixed."""
    second_route: bool = False
    """Whether this is the independent second proof, which has another presolve and seed."""

    def __post_init__(self) -> None:
        methods = get_args(Method)
        if self.method not in methods:
            raise InputError(f"there is no method '{self.method}'{suggest(self.method, methods)}")
        for name, amount in (("time limit", self.time_limit), ("work", self.work)):
            if amount is not None and not 0 < amount < math.inf:
                raise InputError(f"the {name} must be a number above 0, but is {amount}")
        if self.work and self.solver:
            raise InputError("a budget in work cannot be kept by another solver; give a time limit")
        if not 0 <= self.gap <= 1:
            raise InputError(f"the gap must be a fraction from 0 to 1, but is {self.gap}")
        if self.workers is not None and self.workers not in range(1, MAX_WORKERS + 1):
            raise InputError(f"workers must be from 1 to {MAX_WORKERS}, but is {self.workers}")

    @property
    def seconds(self) -> float:
        """The time limit. A budget in work takes the place of the default one."""
        return self.time_limit or (math.inf if self.work else DEFAULT_TIME_LIMIT)

    def reserved_seconds(self, columns: int) -> float:
        """Return the seconds that are kept for the sensitivity analysis and the report."""
        return min(0.03 * self.seconds, 0.5 + 8e-5 * columns) if self.appraise else 0.0

    def seconds_for_alternatives(self, columns: int) -> float:
        """Return the seconds that are kept for checking and writing the alternatives."""
        needed = _ALTERNATIVES_SECONDS_PER_COLUMN * columns if self.appraise else 0.0
        return min(needed, _ALTERNATIVES_MOST_SHARE * self.seconds)

    def with_time_to_load(self, columns: int) -> "Options":
        """Return options that leave time to load the plan's values and duals into a model."""
        needed = min(_LOADING_SECONDS_PER_COLUMN * columns, _LOADING_MOST_SHARE * self.seconds)
        return self if self.work else replace(self, time_limit=self.seconds - needed)

    @property
    def recorded(self) -> dict[str, Any]:
        """The options that a plan records in its `run`."""
        keys = ("method", "seed", "work", "solver")
        return {**{key: getattr(self, key) for key in keys}, "workers": len(self.roles)}

    @property
    def processes(self) -> int:
        """The number of workers. With `work` the default is the same on every machine."""
        return self.workers or (2 if self.work else min(cores(), 4))

    @property
    def roles(self) -> list[str]:
        """Each worker's role, for which `methods/portfolio.py` lists the steps."""
        if self.water_only:
            return ["water"]
        if self.method != "auto":
            return ["two_step" if self.method == "two-step" else "whole"]
        if self.processes == 1:
            return ["alone"]
        return ["lead", "prove", *["assist"] * (self.processes - 2)]


def cores() -> int:
    """Return the number of processor cores that this process may use."""
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return usable or 1
