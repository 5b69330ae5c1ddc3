"""The library's four verbs. Each imports the heavy layers only when it is called."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from shalewater import files
from shalewater.document import tree
from shalewater.document.flat import Source, read_flat
from shalewater.document.scenarios import Change
from shalewater.errors import Place
from shalewater.network.routes import check_routes
from shalewater.network.superstructure import Superstructure, network_of
from shalewater.solver.options import DEFAULT_GAP, DEFAULT_TIME_LIMIT, Method, Options

if TYPE_CHECKING:
    from shalewater.model.build import Model
    from shalewater.plan.plan import Plan, PlanSource
    from shalewater.plan.verify import Verdict
    from shalewater.solver.progress import Progress


def load(
    source: Source, *, scenario: str | None = None, overrides: Mapping[str, Any] | None = None
) -> Superstructure:
    """Read a superstructure from a YAML file or a dict.

    `overrides` maps dotted paths to values, as a scenario's `set` does, and is applied after it.
    Raises `InputError`, with every fault found.
    """
    changes = []
    for path, value in (overrides or {}).items():
        place = Place(f"override of {path}")
        changes.append(Change(path, tree.from_python(value, place), (), place))
    field = Superstructure(read_flat(source, scenario, changes), scenario)
    check_routes(field)
    return field


def build(field: Superstructure | Model | Source) -> Model:
    """The optimisation model, whose `pyomo` you may inspect or add to before solving it."""
    from shalewater.model.build import Model

    if isinstance(field, Model):
        return field
    return Model(field if isinstance(field, Superstructure) else load(field))


def verify(field: Superstructure | Model | Source, plan: PlanSource) -> Verdict:
    """Test a plan, a plan file or a dict against the true rules, and price it."""
    from shalewater.model.compile import compile_model
    from shalewater.plan.plan import data_of, read_plan
    from shalewater.plan.verify import Examination

    rows = data_of(read_plan(plan))
    return Examination(compile_model(build(field)), rows).verdict


def solve(
    field: Superstructure | Model | Source,
    *,
    method: Method = "auto",
    time_limit: float = DEFAULT_TIME_LIMIT,
    gap: float = DEFAULT_GAP,
    seed: int = 0,
    workers: int | None = None,
    out: str | os.PathLike[str] | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Plan:
    """The best plan found in `time_limit` seconds. It has been checked against the true rules.

    The solve ends early once the plan is proved to be within `gap` of the best, or on Ctrl-C.
    With `out`, the best plan so far is kept in that folder as `plan.json`. Nothing is printed;
    `progress` is called a few times a second.

    Raises `InfeasibleError` if no plan exists, and `NoPlanError` if none was found.
    """
    options = Options(method, time_limit, gap, seed, workers)
    return solve_with(field, options, began=time.time(), out=out, progress=progress)


def solve_with(
    field: Superstructure | Model | Source,
    options: Options,
    *,
    began: float,
    out: str | os.PathLike[str] | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Plan:
    """As `solve`, for a caller whose clock started at `began`."""
    from shalewater.solver.pool import Pool

    if out is not None:
        files.check_writable(Path(out))
    with Pool(len(options.roles)) as pool:  # first, so that the workers load as the model builds
        from shalewater.model.compile import compile_model
        from shalewater.plan.plan import PLAN_FILE
        from shalewater.solver.supervisor import Supervisor

        def save(plan: Plan) -> None:
            if out is not None:
                plan.save(Path(out, PLAN_FILE))

        model = build(field)
        plan = Supervisor(
            compile_model(model),
            options,
            began=began,
            run=_origin(model.superstructure, options),
            on_plan=save if out is not None else None,
            on_progress=progress,
        ).solve(pool)
    save(plan)
    return plan


def _origin(field: Superstructure, options: Options) -> dict[str, Any]:
    from importlib.metadata import version

    return {
        "name": field.name,
        "scenario": field.scenario,
        "inputs_sha256": network_of(field).digest(),
        "method": options.method,
        "seed": options.seed,
        "workers": len(options.roles),
        "versions": {name: version(name) for name in ("shalewater", "highspy", "pyscipopt")},
    }
