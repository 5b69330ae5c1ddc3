"""Warn of an end effect: late starts push flowback past the horizon, where no capacity limits it.

It is priced as if the horizon went on. The flowback of the periods that follow is sent through the
outlets of the last periods, once with the water that was pushed and once without.
"""

import logging
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from shalewater.errors import counted
from shalewater.measures.calendar import periods_text
from shalewater.measures.display import format_money
from shalewater.plan.verify import PlanCheck
from shalewater.program.check import feasibility
from shalewater.program.check.workload import list_jobs
from shalewater.program.data.arrays import Indices, Vector
from shalewater.program.data.crews import Assignment
from shalewater.program.data.program import ARRIVES_IN_TIME, Program
from shalewater.solver.backends.highs import Highs
from shalewater.solver.budget import Budget
from shalewater.solver.diagnosis import rerouting
from shalewater.solver.diagnosis.amounts import amount_text
from shalewater.solver.diagnosis.rerouting import LEAST_COST, PENALTY, series_rows, solve_lp
from shalewater.solver.formulations.linear import diagonal, matrix

logger = logging.getLogger(__name__)

_SHARE_OF_VALUE, _SHARE_OF_WATER_COST = 0.01, 0.1
"""A gain draws a warning if it is above either share. Some jobs start late in every plan."""
_SHARE_STRANDED = 0.01
"""So does more than this share of the pushed flowback, if no outlet has room for it."""
_MARGIN = 0.2
"""The share by which the estimated cost must exceed what is charged, as both are rough."""
_NO_OUTLET = PENALTY / 10
"""In USD a m³. Flowback is left without an outlet before any rule is broken for it."""


class _Late(NamedTuple):
    """The m³ of flowback, by node and by period after the horizon."""

    pushed: Vector
    """What would fall inside the horizon if each job took its first start."""
    rest: Vector
    assignments: list[Assignment]
    """The jobs that push any, the one with the most first."""


def pushed_flowback(plan: PlanCheck, budget: Budget) -> list[str]:
    """Return a warning if the plan gains by starting jobs so late that their flowback is missed."""
    program, crew_model = plan.program, plan.program.crew_model
    if not crew_model.open_horizon or not (late := _late_flowback(plan)).assignments:
        return []
    volume, count = float(late.pushed.sum()), late.pushed.shape[1]
    # The LP's periods are earlier than those that they stand for, and so are discounted less.
    deferred = crew_model.discount[-1] / crew_model.discount[-1 - count]
    discounted = deferred * late.pushed.sum(axis=0) @ crew_model.discount[-count:]
    charged = program.later_water_cost * discounted
    first, *others = late.assignments
    likewise = f", and {counted(len(others), 'more job')} later than need be" if others else ""
    text = (
        f"{amount_text(program, volume)} of flowback falls after the horizon because the plan "
        f"starts {list_jobs(crew_model, [crew_model.jobs[first.job]])} as late as "
        f"{periods_text([first.start], program.calendar)}{likewise}. There it meets no capacity, "
        f"and pays only beyond.water_cost: {format_money(charged)}."
    )
    advice = "Lengthen the horizon, or raise that cost."
    try:
        cost, stranded = _added_cost(program, plan.x, late, budget)
    except RuntimeError:  # the plan must be written even if it cannot be priced
        logger.debug("The late flowback was not priced.", exc_info=True)
        inside = (series_rows(program, "flowback") @ plan.x).reshape(len(late.rest), -1)[:, :-1]
        unpriced = f"{text} It could not be priced in time at the field's own outlets. {advice}"
        return [unpriced] if volume > inside.sum() else []
    if stranded > _SHARE_STRANDED * volume + feasibility.VOLUME_TOLERANCE:
        columns = [crew_model.jobs[job].start[start] for job, _, start in late.assignments]
        revenue = format_money(float(program.objective[columns].sum()))
        return [
            f"{text} The field's own outlets have no room for {amount_text(program, stranded)} of "
            f"it, and the plan counts on {revenue} from that work. Lengthen the horizon."
        ]
    gain = deferred * cost - charged
    value = abs(plan.verdict.objective.value)
    material = min(_SHARE_OF_VALUE * value, _SHARE_OF_WATER_COST * rerouting.water_cost(plan))
    if gain <= max(material, _MARGIN * charged, LEAST_COST):
        return []
    return [
        f"{text} The field's own outlets would take it for about {format_money(deferred * cost)}, "
        f"so the plan's value may be {format_money(gain)} too high. {advice}"
    ]


def _late_flowback(plan: PlanCheck) -> _Late:
    """Read each job's flowback by age from the column of its first start."""
    program, crew_model, periods = plan.program, plan.program.crew_model, plan.program.periods
    series = sparse.csc_array(series_rows(program, "flowback"))
    pushed, rest = np.zeros((2, len(program.topology.names), periods))
    volumes, longest = dict[Assignment, float](), 0
    for assignment in plan.assignments:
        job = crew_model.jobs[assignment.job]
        if assignment.start not in job.start:
            continue
        node, first = program.topology.names.index(crew_model.sites[job.site]), min(job.start)
        both = series[:, [job.start[first], job.start[assignment.start]]].toarray()
        earliest, planned = both.reshape(-1, periods + 1, 2)[node].T
        wait = assignment.start - first
        moved = earliest[periods - wait : periods]
        pushed[node, :wait] += moved
        # Of later ages only the total is known, so the last rate goes on until that is reached.
        tail = np.minimum(earliest[-2] * np.arange(periods - wait + 1), planned[-1] - moved.sum())
        rest[node, wait:] += np.diff(np.maximum(tail, 0.0))
        if moved.sum() > feasibility.VOLUME_TOLERANCE:
            volumes[assignment], longest = moved.sum(), max(longest, wait)
    assignments = sorted(volumes, key=lambda assignment: -volumes[assignment])
    return _Late(pushed[:, :longest], rest[:, :longest], assignments)


def _added_cost(program: Program, x: Vector, late: _Late, budget: Budget) -> tuple[float, float]:
    """Return what the pushed flowback adds to the cost, and to the m³ that have no outlet."""
    places, periods = program.topology, program.periods
    pads = np.flatnonzero((late.pushed + late.rest).any(axis=1))
    sites = np.flatnonzero(np.isin(places.names, program.crew_model.sites))
    leaving = program.flows[np.isin(places.tails, sites)]
    averaged = _of_mean_quality(program, leaving)
    form = rerouting.routing_lp(averaged, x, program.counts.ravel(), budget)
    # The pads' own rules give way to the volumes below, and nothing more is fractured.
    names = program.crew_model.sites
    replaced = [rule.node in names or rule.name == ARRIVES_IN_TIME for rule in program.rules]
    form = form.only_rows(np.flatnonzero(~np.append(replaced, False)[form.row_of]))
    idle = np.isin(places.heads, sites) | np.isin(places.tails, np.setdiff1d(sites, pads))
    form = form.bounded(program.flows[idle, program.crew_model.until :].ravel(), 0, 0)
    form = form.softened(np.flatnonzero(form.row_of >= 0), PENALTY)

    open_periods = np.arange(program.crew_model.until, periods)
    arcs = np.flatnonzero(np.isin(places.tails, pads))
    at = np.searchsorted(pads, places.tails[arcs])[:, None] * periods + open_periods
    columns = program.flows[arcs][:, open_periods]
    shape = (len(pads) * periods, len(form.cost))
    outflows = matrix(np.ones(at.size), at.ravel(), columns.ravel(), shape)
    rows = len(form.row_of) + np.arange(shape[0])
    form = form.with_rows(outflows, 0, 0)
    unplaced = matrix(np.ones(len(rows)), rows, np.arange(len(rows)), (rows[-1] + 1, len(rows)))
    highs = Highs(form.with_columns(unplaced, -_NO_OUTLET, 0, np.inf))

    found = []
    for volumes in (late.rest, late.rest + late.pushed):
        laid = np.pad(volumes[pads], ((0, 0), (periods - volumes.shape[1], 0))).ravel()
        highs.set_rows(rows, laid, laid)
        z = solve_lp(highs, budget)
        found.append((-program.objective @ z[: len(x)], z[-len(rows) :].sum()))
    cost, stranded = np.subtract(found[1], found[0])
    return float(cost), float(stranded)


def _of_mean_quality(program: Program, flows: Indices) -> Program:
    """Return the program in which these flows carry their jobs' mean quality, at any volume."""
    blends = program.blends
    parts = np.flatnonzero(np.isin(blends.part_volume, flows))
    own = np.isin(np.arange(len(blends)), blends.part_blend[parts])
    volume = blends.volume.sum(axis=1)
    mean = np.divide(blends.total.sum(axis=1), volume, out=blends.low.copy(), where=volume > 0)
    blend = blends.part_blend[parts]
    carried = matrix(mean[blend], blend, blends.part_volume[parts], blends.total.shape)
    total = sparse.csr_array(diagonal((~own).astype(float)) @ blends.total + carried)
    return replace(program, blends=replace(blends, total=total))
