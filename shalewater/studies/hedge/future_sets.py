"""The futures that a hedge is chosen for: named scenarios with their odds, or draws."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from numbers import Real
from typing import Any, NamedTuple

from shalewater import api
from shalewater.document.core import yaml_text
from shalewater.errors import InputError
from shalewater.network.superstructure import Superstructure, network_of
from shalewater.solver.options import Options
from shalewater.studies.engine.run import Run
from shalewater.studies.engine.runner import run_on
from shalewater.studies.engine.two_stage_run import check_alike
from shalewater.studies.sampling.futures import Futures

MOST_FUTURES = 1000
"""One process holds an LP for each."""
_ROUNDING = 0.005
"""By so much odds may miss 1, as thirds written 0.333 do."""


class Future(NamedTuple):
    name: str
    odds: float
    run: Run
    """Its field, ready for options."""


def named(
    over: Mapping[str, float], field: Superstructure, load: Callable[[str], Superstructure]
) -> list[Future]:
    if not isinstance(over, Mapping) or not over:
        raise InputError("give each scenario its odds, as in normal=0.7,drought=0.3")
    for name, odds in over.items():
        if isinstance(odds, bool) or not isinstance(odds, Real) or not 0 < odds <= 1:
            raise InputError(f"the odds of '{name}' must be above 0 and at most 1, not {odds!r}")
    if abs((total := math.fsum(over.values())) - 1) > _ROUNDING:
        raise InputError(f"the odds must add up to 1, but come to {total:g}")
    fields = {name: load(name) for name in over}
    base = api.compile_field(field, {})[1]
    for name, each in fields.items():
        calendar = _calendar_differences(field, each)
        check_alike(base, api.compile_field(each, {})[1], f"the scenario '{name}'", calendar)
    return [Future(name, over[name] / total, run_on(fields[name], Options())) for name in over]


def _calendar_differences(base: Superstructure, future: Superstructure) -> list[str]:
    """Return what makes the same period stand for other days in the future."""
    ours, theirs = (network_of(each).document.horizon for each in (base, future))
    return [
        f"its horizon.{key} is {other or 'not given'}, and the file's is {own or 'not given'}"
        for key in ("step", "start", "days")
        if (own := getattr(ours, key)) != (other := getattr(theirs, key))
    ]


class Draws:
    """Futures to hedge for, and fresh ones to judge by. `stress` draws the first, never those."""

    def __init__(self, field: Superstructure, seed: int) -> None:
        self.source, self.base = Futures(field, seed), run_on(field, Options())

    def futures(self, count: int, *, fresh: bool = False) -> list[Future]:
        least, kind = (0, "fresh futures") if fresh else (1, "futures")
        if type(count) is not int or not least <= count <= MOST_FUTURES:
            raise InputError(
                f"the {kind} must number from {least} to {MOST_FUTURES:,}, not {count}"
            )
        futures = []
        for number in range(1, count + 1):
            name = f"{'fresh' if fresh else 'future'}_{number}"
            document = self.source.draw(-number if fresh else number, self.base.document)[0]
            run = Run(document, name, self.base.plugins, self.base.options)
            futures.append(Future(name, 1 / count, run))
        return futures

    def as_scenarios(self, futures: list[Future]) -> str:
        """The flat field in YAML, with a scenario for each future, so that its plan verifies."""
        paths = [path for each in self.source.targets.values() for path in each]
        scenarios = {
            name: {"set": {_dotted(path): _at(run.document, path) for path in paths}}
            for name, _, run in futures
        }
        return yaml_text.dump({**self.base.document, "scenarios": scenarios})


def _dotted(path: Any) -> str:
    return ".".join(map(str, path))


def _at(document: Any, path: Any) -> Any:
    for key in path:
        document = document[key]
    return document
