"""The futures of a hedge: named scenarios with their probabilities, or Monte Carlo draws."""

import math
from collections.abc import Callable, Mapping
from numbers import Real
from typing import Any, NamedTuple

from shalewater import api
from shalewater.document.core import yaml_text
from shalewater.errors import InputError
from shalewater.network.superstructure import Superstructure, network_of
from shalewater.solver.options import Options
from shalewater.studies.engine.inputs import make_run
from shalewater.studies.engine.run import Run
from shalewater.studies.engine.two_stage_run import check_alike
from shalewater.studies.sampling.futures import FutureSampler

MOST_FUTURES = 1000
"""One process holds an LP for each future."""
_ROUNDING = 0.005
"""The odds may miss 1 by this much, as thirds that are written 0.333 do."""


class Future(NamedTuple):
    name: str
    odds: float
    run: Run
    """A run of this future's field. Its options are set later."""


def named_futures(
    over: Mapping[str, float], field: Superstructure, load: Callable[[str], Superstructure]
) -> list[Future]:
    """Return a future for each scenario in `over`, after checking that they can share decisions."""
    if not isinstance(over, Mapping) or not over:
        raise InputError("give each scenario its odds, as in normal=0.7,drought=0.3")
    for name, odds in over.items():
        if isinstance(odds, bool) or not isinstance(odds, Real) or not 0 < odds <= 1:
            raise InputError(f"the odds of '{name}' must be above 0 and at most 1, not {odds!r}")
    if abs((total := math.fsum(over.values())) - 1) > _ROUNDING:
        raise InputError(f"the odds must add up to 1, but come to {total:g}")
    fields = {name: load(name) for name in over}
    base = api.compile_field(field)[1]
    for name, each in fields.items():
        calendar = _calendar_differences(field, each)
        check_alike(base, api.compile_field(each)[1], f"the scenario '{name}'", calendar)
    return [Future(name, over[name] / total, make_run(fields[name], Options())) for name in over]


def _calendar_differences(base: Superstructure, future: Superstructure) -> list[str]:
    """Return what makes the same period stand for other days in the future."""
    ours, theirs = (network_of(each).document.horizon for each in (base, future))
    return [
        f"its horizon.{key} is {other or 'not given'}, and the file's is {own or 'not given'}"
        for key in ("step", "start", "days")
        if (own := getattr(ours, key)) != (other := getattr(theirs, key))
    ]


class Draws:
    """The in-sample futures, which `stress` draws too, and the fresh (out-of-sample) ones."""

    def __init__(self, field: Superstructure, seed: int) -> None:
        self.sampler, self.base = FutureSampler(field, seed), make_run(field, Options())

    def futures(self, count: int, *, fresh: bool = False) -> list[Future]:
        least, kind = (0, "fresh futures") if fresh else (1, "futures")
        if type(count) is not int or not least <= count <= MOST_FUTURES:
            raise InputError(
                f"the {kind} must number from {least} to {MOST_FUTURES:,}, not {count}"
            )
        futures = []
        for number in range(1, count + 1):
            name = f"{'fresh' if fresh else 'future'}_{number}"
            document = self.sampler.draw(-number if fresh else number, self.base.document)[0]
            run = Run(document, name, self.base.plugins, self.base.options)
            futures.append(Future(name, 1 / count, run))
        return futures

    def as_scenarios(self, futures: list[Future]) -> str:
        """Return the flat field in YAML with a scenario for each future, so its plan verifies."""
        paths = [path for each in self.sampler.targets.values() for path in each]
        scenarios = {
            name: {"set": {".".join(map(str, path)): _at(run.document, path) for path in paths}}
            for name, _, run in futures
        }
        return yaml_text.dump({**self.base.document, "scenarios": scenarios})


def _at(document: Any, path: Any) -> Any:
    for key in path:
        document = document[key]
    return document
