"""What would a lighter footprint cost? The ε-constraint method finds the Pareto front.

See Haimes, Lasdon and Wismer (1971), "On a bicriterion formulation of the problems of integrated
system identification and system optimization".
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from shalewater import api
from shalewater.document.load.flat import Source
from shalewater.errors import InputError
from shalewater.model.build import Model
from shalewater.network.outline import outline
from shalewater.network.superstructure import Superstructure, network_of
from shalewater.solver.options import DEFAULT_GAP
from shalewater.studies.engine.inputs import make_run, open_field
from shalewater.studies.engine.objectives import BURDENS, PROFIT, custom_burden, objective_name
from shalewater.studies.engine.options import Folder, StudyOptions, Watcher
from shalewater.studies.engine.run import Outcome, Run, decisions
from shalewater.studies.engine.runner import Runner
from shalewater.studies.engine.study import Study, finish
from shalewater.studies.tradeoff import page

_SAME = 0.05
"""Plans that differ by less than this, in USD, m³ or km, are one point."""
_SLACK = 1e-3
"""A limit is eased by this much, so that the plan from which it was taken meets it."""


def tradeoff(
    field: Superstructure | Model | Source,
    against: str = "eco-cost",
    *,
    points: int = 6,
    time_limit: float | None = None,
    work: float | None = None,
    gap: float = DEFAULT_GAP,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    out: Folder = None,
    progress: Watcher = None,
) -> Study:
    """Find the Pareto front of economic profit against a burden, by the ε-constraint method.

    The file's `objective` weights play no part. `Study` describes the keywords that all studies
    share. If neither end of the front has a plan, `InfeasibleError` or `NoPlanError` is raised.

    - `against`: `eco-cost`, `fresh-water`, `truck-km`, or the name of any series or account. An
      account counts as its costs and eco-costs less what it earns. Write `account:NAME` if a series
      has the same name. `equipment` counts each item once for each period that it is on site.
    - `points`: the number of evenly spaced limits, from 2 to 200. They run from the burden of the
      most profitable plan to the least burden of any plan. A point that another matches or beats on
      both counts is dropped, so there may be fewer.
    """
    shared = StudyOptions(time_limit, work, gap, seed, workers, scheduler, out, progress)
    if points not in range(2, 201):
        raise InputError(f"a front needs from 2 to 200 points, not {points}")
    field = open_field(field)
    network = network_of(field)
    trucked = any(network.truck_load(arc) and arc.route.distance for arc in network.arcs)
    if against == "truck-km" and not trucked:
        raise InputError("no arc has both trucks and a distance, so there are no truck-km to save")
    base = make_run(field, shared.each_run(), aim=PROFIT)
    if not (burden := BURDENS.get(against)):
        burden = custom_burden(api.compile_field(field)[1], outline(network)["arcs"], against)[0]
        base, against = replace(base, burden=against), objective_name(against)

    def warm_started(*earlier: Outcome, **changes: Any) -> Run:
        starts = [decisions(each.plan) for each in earlier if each.plan]
        return replace(base, starts=starts, **changes)

    with Runner(shared) as runner:
        ends = runner.map("finding the two ends", [base, replace(base, aim=against)])
        if not any(each.plan for each in ends):  # there are then no limits to try
            raise next((each for each in ends if each.status == "infeasible"), ends[0]).error()
        reached = [each.aims[against] for each in ends if each.plan]
        most, least = min(reached), max(reached)  # a burden is negated
        steps = range(1, points) if least - most > _SAME else ()
        floors = [most + (least - most) * step / (points - 1) - _SLACK for step in steps]
        limited = [warm_started(*ends[::-1], limits={against: floor}) for floor in floors]
        outcomes = runner.map("solving under limits", [ends[0], *limited])
        outcomes = runner.share_plans([base, *limited], outcomes, lambda a, b: abs(a - b))
        # Where the limit does not bind, the same profit may be had with less of the burden.
        slack = [
            warm_started(each, aim=against, limits={PROFIT: each.score - _SLACK})
            if each.plan and each.aims[against] > floor + _SAME
            else each
            for each, floor in zip(outcomes, [-float("inf"), *floors], strict=True)
        ]
        tightened = runner.map("lightening the burden", slack)
    outcomes = [
        replace(old, aims=new.aims, totals=new.totals, plan=new.plan)
        if new.plan and new.aims[against] > old.aims[against] + _SAME
        else old
        for old, new in zip(outcomes, tightened, strict=True)
    ]
    limits = [None, *(-floor - _SLACK for floor in floors)]
    rows = [(limits[index], outcomes[index]) for index in _undominated(outcomes, against)]
    rows += [(limit, each) for limit, each in zip(limits, outcomes, strict=True) if not each.plan]
    return finish(page.make_study(field, against, burden, rows, len(outcomes), ends[1]), runner)


def _undominated(outcomes: Sequence[Outcome], against: str) -> list[int]:
    """Return the indices of the outcomes on the front, with the most profitable first."""
    solved = [index for index, each in enumerate(outcomes) if each.plan]
    front: list[int] = []
    for index in sorted(solved, key=lambda index: -outcomes[index].aims[PROFIT]):
        aims = outcomes[index].aims
        if front and aims[against] <= outcomes[front[-1]].aims[against] + _SAME:
            continue
        while front and aims[PROFIT] >= outcomes[front[-1]].aims[PROFIT] - _SAME:
            front.pop()
        front.append(index)
    return front
