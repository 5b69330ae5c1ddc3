"""What is a technology worth? Solve the field with it and without it."""

from dataclasses import replace

from shalewater import api
from shalewater.document.load.flat import Source
from shalewater.errors import InputError
from shalewater.measures.display import Units, check_units
from shalewater.model.build import Model
from shalewater.network.superstructure import Superstructure, network_of
from shalewater.program.data.program import Program
from shalewater.report.core.page import joined
from shalewater.solver.options import Options
from shalewater.studies.engine.inputs import make_run, open_field
from shalewater.studies.engine.node_groups import nodes_named
from shalewater.studies.engine.options import Folder, StudyOptions, Watcher
from shalewater.studies.engine.run import Outcome, Run
from shalewater.studies.engine.runner import Runner
from shalewater.studies.engine.study import Study, finish
from shalewater.studies.worth import page
from shalewater.studies.worth.appraisal import Appraisal
from shalewater.studies.worth.pairs import has_jobs, solve_pairs


def compare_without(
    field: Superstructure | Model | Source,
    name: str | list[str],
    *,
    units: Units | None = None,
    time_limit: float | None = None,
    work: float | None = None,
    gap: float = 0.0,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    out: Folder = None,
    progress: Watcher = None,
) -> Study:
    """Find what a technology is worth, by solving the field with it and without it.

    The table has the gain with the schedule free, and with it held as it is without the technology.
    The plans are `with`, `without` and `held`. If the field has no plan with the technology,
    `InfeasibleError` or `NoPlanError` is raised. `Study` describes the shared keywords.

    - `name`: a node, a wildcard of nodes or a unit type. Several are taken out together.
    - `time_limit` and `workers`: the two fields are solved at once, each with half the workers, for
      60 seconds by default. They then search on from each other's plans for half as long, and the
      held schedule takes half as long again.
    - `gap`: it is 0 by default, as a small share of the value may be all of the gain.
    """
    if units is not None:
        check_units(units)
    field, names = open_field(field), list(name) if isinstance(name, list | tuple | set) else [name]
    if not (names and all(isinstance(each, str) for each in names)):
        raise InputError("name a node, a wildcard of nodes or a unit type to do without")
    types = {node: keys["type"] for node, keys in field.to_dict()["nodes"].items()}
    chosen = {node for each in names for node in nodes_named(each, types, "to do without")}
    nodes = [node for node in types if node in chosen]
    if len(nodes) == len(types):
        raise InputError(f"without {joined(names)}, the field has no node left to compare with")
    options = Options("auto", time_limit, gap, seed, workers, work, appraise=False)
    at_once = min(options.processes, 2)
    options = replace(options, workers=options.processes // at_once)
    runner = Runner(StudyOptions(workers=at_once, scheduler=scheduler, out=out, progress=progress))
    program = api.compile_field(field)[1]
    runs = [make_run(field, options), _run_without(field, program, nodes, options)]
    with runner:
        pairs = solve_pairs(runner, runs, hold=not has_jobs(program, nodes))
    if pairs.free.with_it.plan is None:
        raise pairs.free.with_it.error()
    appraisal = Appraisal(field, program, joined(names), nodes, pairs, units)
    return finish(page.make_study(field, appraisal), runner)


def _run_without(
    field: Superstructure, program: Program, nodes: list[str], options: Options
) -> Run | Outcome:
    """Return the run in which the nodes are disabled, as a scenario would disable them."""
    arcs = [arc for arc in network_of(field).arcs if {arc.tail.node, arc.head.node} & set(nodes)]
    gone, document = {*nodes, *map(str, arcs)}, field.to_dict()
    left = {label.name for label in program.series if label.node not in gone}
    if lost := sorted({label.name for label in program.series} - left):
        document["disabled_series"] = [*document.get("disabled_series", []), *lost]
    document["scenarios"] = {"without": {"disable": nodes}}
    try:
        lesser = api.load(document, scenario="without")
    except InputError as error:  # some water may have lost its only way out
        return Outcome("invalid", [str(replace(each, place=None)) for each in error.problems])
    lesser.scenario = field.scenario
    return make_run(lesser, options)
