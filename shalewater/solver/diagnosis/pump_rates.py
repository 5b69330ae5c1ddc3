"""Warn of peak pump rates that a plan hides by averaging a job's water over whole periods.

While a job pumps, each route that feeds it runs faster than its mean, as far upstream as a store or
a source. So each such flow counts that many times over in the limits that it must meet.
"""

import logging
import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from shalewater.errors import counted
from shalewater.measures.calendar import periods_text
from shalewater.measures.display import format_money
from shalewater.plan.verify import PlanCheck
from shalewater.plugin.node import PEAK_INTAKE
from shalewater.program.check import feasibility
from shalewater.program.check.workload import list_jobs
from shalewater.program.data.arrays import Indices, Mask, Matrix, Vector
from shalewater.program.data.crews import Job
from shalewater.program.data.program import Program, window_limit_rows
from shalewater.solver.backends.highs import Highs
from shalewater.solver.budget import Budget
from shalewater.solver.diagnosis import rerouting
from shalewater.solver.diagnosis.amounts import amount_text, daily_text
from shalewater.solver.diagnosis.rerouting import LEAST_COST, PENALTY, series_rows, solve_lp
from shalewater.solver.formulations.linear import diagonal, largest_in_rows
from shalewater.solver.subproblem.diving import rounded_up

logger = logging.getLogger(__name__)

_EXCESS_IGNORED = 0.01
"""The share of its flow by which a limit may be exceeded at the peak without a warning."""
_SHARE_OF_WATER_COST = 0.01
"""Routes that are in place may carry the peak for this much more without a warning."""
_NOISE = 1e-6


class _Peaks:
    """How many times its mean rate each arc runs at, while the jobs that it feeds are pumping."""

    def __init__(self, program: Program, x: Vector) -> None:
        self.program, places = program, program.topology
        self.flows = x[program.flows]
        periods = np.arange(program.periods)
        self.arrivals = np.minimum(periods + places.delays[:, None], periods[-1])
        """By arc and period, the period in which that flow arrives; both count from 0."""
        self.rates = (series_rows(program, PEAK_INTAKE) @ x).reshape(len(places.names), -1)[:, :-1]
        self.rates[:, : program.crew_model.until] = 0.0
        self.intake, sent = np.zeros((2, *self.rates.shape))
        np.add.at(self.intake, (places.heads[:, None], self.arrivals), self.flows)
        np.add.at(sent, places.tails, self.flows)
        own = np.maximum(_ratio(self.rates, self.intake, 1.0), 1.0)
        # Only a node with no water of its own must be fed as fast as it sends.
        supplied = abs(places.supply.rows()).sum(axis=1).reshape(sent.shape).any(axis=1)
        passes = ~supplied & (sent <= self.intake + feasibility.VOLUME_TOLERANCE).all(axis=1)
        at_nodes = own
        for _ in places.names:
            self.factors: Vector = at_nodes[places.heads[:, None], self.arrivals]
            """By arc and period."""
            fastest, peak = np.ones_like(sent), np.zeros_like(sent)
            np.maximum.at(fastest, places.tails, self.factors)
            np.add.at(peak, places.tails, self.factors * self.flows)
            passed_on = np.where(passes[:, None], _ratio(peak, sent, fastest), 1.0)
            before, at_nodes = at_nodes, np.maximum(own, passed_on)
            if np.allclose(before, at_nodes):
                break

    def cause(self, row: Matrix) -> tuple[int, int]:
        """Return the node and the period, from 0, whose pumping adds most to a row's flows."""
        places, extra = self.program.topology, (self.factors - 1) * self.flows
        on_row = extra * np.isin(self.program.flows, row.indices)
        arc, t = np.unravel_index(on_row.argmax(), extra.shape)
        for _ in places.names:
            node, t = places.heads[arc], self.arrivals[arc, t]
            if self.rates[node, t]:
                break
            arc = (extra[:, t] * (places.tails == node)).argmax()
        return int(node), int(t)


class _Remedy(NamedTuple):
    """What it takes to carry the peak rates."""

    blamed: Mask
    """The rows that stand in the way."""
    cost: float
    """In USD. It is infinite if no routes and no further equipment can carry them."""


def hidden_pump_rates(plan: PlanCheck, budget: Budget) -> list[str]:
    """Return a warning if the plan's routes cannot carry its water as fast as it is pumped."""
    program, x = plan.program, plan.x
    if not any(label.name == PEAK_INTAKE for label in program.series):
        return []
    peaks, more = _Peaks(program, x), np.zeros(len(x))
    more[program.flows] = peaks.factors - 1
    added = sparse.csr_array(_rate_limits(program) @ diagonal(more))
    added.eliminate_zeros()
    activity = (program.rows + added) @ x
    excess = np.maximum(activity - program.row_upper, program.row_lower - activity)
    carried = abs(program.rows).multiply(added != 0) @ x
    exceeded = (carried > 0) & (excess > _EXCESS_IGNORED * carried + feasibility.VOLUME_TOLERANCE)
    if not exceeded.any():
        return []
    try:
        if (remedy := _remedy(plan, added, budget)) is None:
            return []
    except RuntimeError:  # the plan must be written even if it cannot be priced
        logger.debug("Other routes for the peak rates were not priced.", exc_info=True)
        remedy = None
    if remedy and (exceeded & remedy.blamed).any():
        exceeded &= remedy.blamed
    rows = np.flatnonzero(exceeded)
    return [_warning(plan, peaks, rows[np.argsort(-excess[rows])], added, excess, remedy)]


def _rate_limits(program: Program) -> Matrix:
    """Return the entries of the rows by which a flow uses up a capacity for one period."""
    is_flow = np.zeros(len(program.lower))
    is_flow[program.flows] = 1.0
    flows = sparse.csr_array(program.rows @ diagonal(is_flow))
    read = flows != 0
    last = largest_in_rows(read @ diagonal(is_flow * program.decided_in))
    one_period = read @ program.decided_in == last * read.sum(axis=1)
    limits = np.array([bool(rule.period) and rule.unit == "m3" for rule in program.rules], bool)
    limits &= one_period & (program.row_lower < program.row_upper) & ~window_limit_rows(program)
    limits &= ~program.semicontinuous.span_rows(program.rows)
    limits &= abs(program.rows[:, program.levels]).sum(axis=1) == 0
    capped = diagonal(1.0 * (limits & np.isfinite(program.row_upper)))
    floored = diagonal(1.0 * (limits & np.isfinite(program.row_lower)))
    return capped @ flows.maximum(0) + floored @ flows.minimum(0)


def _remedy(plan: PlanCheck, added: Matrix, budget: Budget) -> _Remedy | None:
    """Route the water again at the peak rates: with the plan's equipment, and then with more.

    Return None if the plan's equipment will do, at little cost.
    """
    program, x = plan.program, plan.x
    rows = np.flatnonzero(np.diff(added.indptr))
    counts = np.intersect1d(program.counts, program.rows[rows].indices)

    def lp(of: Program) -> Highs:
        form = rerouting.routing_lp(of, x, counts, budget).bounded(counts, x[counts], x[counts])
        return Highs(form.softened(np.flatnonzero(np.isin(form.row_of, rows)), PENALTY))

    at_mean = program.objective @ solve_lp(lp(program), budget)[: len(x)]
    highs = lp(replace(program, rows=sparse.csr_array(program.rows + added)))
    form = highs.form

    def extra_cost() -> float:
        z = solve_lp(highs, budget)
        carried = form.missed(z) <= feasibility.VOLUME_TOLERANCE
        return float(at_mean - program.objective @ z[: len(x)]) if carried else math.inf

    if (cost := extra_cost()) < max(_SHARE_OF_WATER_COST * rerouting.water_cost(plan), LEAST_COST):
        return None
    blamed = np.zeros(len(program.rules), bool)
    blamed[form.row_of[(form.row_of >= 0) & (abs(highs.row_duals()) > _NOISE)]] = True
    if len(counts):
        highs.set_columns(counts, x[counts], program.upper[counts])
        whole = rounded_up(program, solve_lp(highs, budget), counts)[counts]
        highs.set_columns(counts, whole, whole)
        cost = min(cost, extra_cost())
    return _Remedy(blamed, max(cost, 0.0))


def _warning(
    plan: PlanCheck,
    peaks: _Peaks,
    rows: Indices,
    added: Matrix,
    excess: Vector,
    remedy: _Remedy | None,
) -> str:
    """Describe the first of `rows`, and give the volume and the money of them all."""
    program, worst = plan.program, rows[0]
    short: dict[tuple[int, int], float] = {}
    for row in rows:  # Limits that lie one after another hold back the same water.
        at = peaks.cause(added[[row]])
        short.setdefault(at, min(excess[row] / peaks.rates[at], 1.0) * peaks.intake[at])
    node, t = at = next(iter(short))
    label, jobs = program.rules[worst], [job for job, _ in _pumping(plan, *at)]
    others = len({program.rules[row][:2] for row in rows}) - 1
    likewise = f", and the plan exceeds {counted(others, 'more limit')}" if others else ""
    text = (
        f"{program.topology.names[node]}: {list_jobs(program.crew_model, jobs) or 'it'} takes "
        f"{daily_text(program, peaks.rates[at])} while pumping, but the plan allows only for the "
        f"mean of {daily_text(program, peaks.intake[at])} in "
        f"{periods_text([t + 1], program.calendar)}. At the true rate, '{label.name}' of "
        f"{label.node} falls short by {daily_text(program, excess[worst])}{likewise}. "
        f"In all, {amount_text(program, sum(short.values()))} would not arrive in time. "
    )
    if remedy and math.isfinite(remedy.cost):
        return f"{text}Other routes or more equipment would cost about {format_money(remedy.cost)}."
    starts = {job.start[start] for at in short for job, start in _pumping(plan, *at)}
    value = format_money(float(program.objective[list(starts)].sum()))
    found = "No other route can carry it" if remedy else "Other routes could not be tried in time"
    return (
        f"{text}{found}. Add capacity or storage, or lengthen frac_time: the wells that it would "
        f"hold up are worth {value} before their water."
    )


def _pumping(plan: PlanCheck, node: int, t: int) -> list[tuple[Job, int]]:
    """Return the jobs under way at a node in a period, both from 0, with their starts."""
    crew_model, name = plan.program.crew_model, plan.program.topology.names[node]
    return [
        (job, start)
        for index, _, start in plan.assignments
        for job in [crew_model.jobs[index]]
        if crew_model.sites[job.site] == name and start <= t + 1 < start + job.duration
    ]


def _ratio(top: Vector, bottom: Vector, otherwise: Vector | float) -> Vector:
    wet = bottom > feasibility.VOLUME_TOLERANCE
    return np.where(wet, top / np.where(wet, bottom, 1.0), otherwise)
