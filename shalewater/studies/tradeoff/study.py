"""What a lighter footprint costs: the front of economic profit against one burden."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from shalewater import api
from shalewater.document.load.flat import Source
from shalewater.errors import InfeasibleError, InputError
from shalewater.model.build import Model
from shalewater.network.superstructure import Superstructure, network_of
from shalewater.solver.options import DEFAULT_GAP
from shalewater.studies.engine.objectives import BURDENS, PROFIT, aim_of, own_burden
from shalewater.studies.engine.options import Folder, StudyOptions, Watcher
from shalewater.studies.engine.run import Outcome, Run, decisions
from shalewater.studies.engine.runner import Runner, opened, run_on
from shalewater.studies.engine.study import Study, finished
from shalewater.studies.tradeoff import page as page

_SAME = 0.05
"""In USD, m³ or km: plans that differ by less are one point."""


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
    """The most economic profit under each of `points` evenly spaced limits on a burden.

    It is `eco-cost`, `fresh-water`, `truck-km`, or the name of any series or account.
    The limits run from the burden of the most profitable plan to the least that any plan has.
    Plans that another beats on both counts are left out.
    """
    conduct = StudyOptions(time_limit, work, gap, seed, workers, scheduler, out, progress)
    if points not in range(2, 201):
        raise InputError(f"a front needs from 2 to 200 points, not {points}")
    field = opened(field)
    network = network_of(field)
    if against == "truck-km" and not any(
        network.truck_load(a) and a.route.distance for a in network.arcs
    ):
        raise InputError("no arc has both trucks and a distance, so there are no truck-km to save")
    base = run_on(field, conduct.each_run(), aim=PROFIT)
    if not (burden := BURDENS.get(against)):
        burden = own_burden(api.compile_field(field, {})[1], against)[0]
        base, against = replace(base, burden=against), aim_of(against)

    def starting(run: Run, *earlier: Outcome, **changes: Any) -> Run:
        return replace(
            run, starts=[decisions(each.plan) for each in earlier if each.plan], **changes
        )

    with Runner(conduct) as runner:
        ends = runner.map("finding the two ends", [base, replace(base, aim=against)])
        _check(ends)
        most, least = (
            pick(each.aims[against] for each in ends if each.plan) for pick in (min, max)
        )
        # A hair of room, so that the plan at an end meets the limit that was taken from it.
        steps = range(1, points) if least - most > _SAME else ()
        floors = [most + (least - most) * step / (points - 1) - 1e-3 for step in steps]
        runs = [base, *(starting(base, *ends[::-1], limits={against: floor}) for floor in floors)]
        outcomes = runner.map("solving under limits", [ends[0], *runs[1:]])
        outcomes = runner.share(runs, outcomes, lambda one, other: abs(one - other))
        # Where the limit does not bind, the same profit may be had with less of the burden.
        slack = [
            starting(base, each, aim=against, limits={PROFIT: each.worth - 1e-3})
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
    limits = [None, *(-floor - 1e-3 for floor in floors)]
    rows = [(limits[index], outcomes[index]) for index in _undominated(outcomes, against)]
    rows += [(limit, each) for limit, each in zip(limits, outcomes, strict=True) if not each.plan]
    return finished(page.study(field, against, burden, rows, len(outcomes), ends[1]), runner)


def _check(ends: Sequence[Outcome]) -> None:
    """With neither end there are no limits to try."""
    if not any(each.plan for each in ends):
        if infeasible := next((each for each in ends if each.status == "infeasible"), None):
            raise InfeasibleError(*infeasible.reasons)
        raise ends[0].error()


def _undominated(outcomes: Sequence[Outcome], against: str) -> list[int]:
    """The most profitable first."""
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
