"""Why no plan exists: the least that would have to give, in the user's terms."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from shalewater.errors import spans
from shalewater.program.menus import ONE_SIZE
from shalewater.program.program import Label, Mask, Program, Vector
from shalewater.program.quotas import Quota, quota_rows
from shalewater.program.reach import with_free_switches
from shalewater.program.workload import named
from shalewater.solver.backends.highs import Highs, Outcome
from shalewater.solver.budget import Budget
from shalewater.solver.forms.blending import within_ranges
from shalewater.solver.forms.linear import Linear, row_scale

_MOST_REASONS = 8


def shortfalls(program: Program, budget: Budget) -> list[str]:
    """Limits are blamed before balances, because a limit is what a planner can change; and
    contracts and permits before either, if the field has a plan without them.
    """
    if reasons := _unscheduled(program, budget.share(0.3)):
        return reasons
    form = within_ranges(program, Linear.of(with_free_switches(program)))
    form = replace(form, cost=np.zeros_like(form.cost))
    ours = (form.row_of >= 0) & ~program.crew_rows[form.row_of]
    ours &= ~program.switches.ceilings(form.rows)
    ours &= np.array([rule.name != ONE_SIZE for rule in program.rules], bool)[form.row_of]
    limits = ours & (form.row_lower < form.row_upper)
    limits &= abs(form.rows[:, program.added.ravel()]).sum(axis=1) == 0
    quotas = limits & quota_rows(program)[form.row_of]
    for soft in [quotas] * bool(quotas.any()) + [limits, ours]:
        eased = form.softened(np.flatnonzero(soft), np.where(limits, 1.0, 100.0)[soft])
        highs = Highs(eased, mip_rel_gap=0.01)
        outcome = highs.solve(budget.share(0.7))
        if highs.has_solution:
            x = eased.point(highs.solution())
            reasons = _missed(program, x, form.row_of[soft]) or _blame_blending(program)
            if outcome is not Outcome.OPTIMAL:
                reasons.append("(the time ran out, so a smaller change than this may do)")
            return reasons
    return []


def _unscheduled(program: Program, budget: Budget) -> list[str]:
    """The fewest required jobs that the schedule's own rules leave no place for."""
    form = Linear.of(program).only_rows(np.flatnonzero(program.crew_rows))
    form = replace(form, cost=np.zeros_like(form.cost))
    required = np.flatnonzero((form.row_lower == 1) & (form.row_upper == 1))
    highs = Highs(eased := form.softened(required, 1.0))
    if highs.solve(budget) is not Outcome.OPTIMAL or highs.value > -0.5:
        return []
    roster = program.roster
    done = {booking.job for booking in roster.read(eased.point(highs.solution()))}
    left = [job for index, job in enumerate(roster.jobs) if job.required and index not in done]
    rules = ["the wells' windows", "the horizon"]
    rules += ["in_order"] * any(job.after is not None for job in roster.jobs)
    rules += ["return_to_pad"] * (not roster.may_return)
    rules += ["move_time"] * any(pool.move_time for pool in roster.pools)
    rules += ["when crews are available"] * any(pool.away for pool in roster.pools)
    rules += ["the crews that wells name"] * any(job.crew is not None for job in roster.jobs)
    return [
        f"the crews cannot fit in every required well, given {', '.join(rules)}; "
        f"they could without {named(roster, left)}"
    ]


def _missed(program: Program, x: Vector, rows: np.ndarray) -> list[str]:
    activity = program.rows @ x
    excess = np.maximum(program.row_lower - activity, activity - program.row_upper)
    broken: Mask = excess * row_scale(program) > 1e-4
    quality = program.quality_limits
    excess[quality.rows] /= np.maximum(quality.volume @ x, 1e-3)
    missed: dict[tuple[str, str, str], dict[int | None, float]] = defaultdict(dict)
    for row in rows[broken[rows]]:
        node, rule, period, unit = program.rules[row]
        missed[node, rule, unit][period] = float(excess[row])
    reasons = [_reason(program, *key, amounts) for key, amounts in missed.items()]
    more = len(reasons) - _MOST_REASONS
    return reasons[:_MOST_REASONS] + [f"and {more} more limits"] * (more > 0)


def _reason(
    program: Program, node: str, rule: str, unit: str, amounts: dict[int | None, float]
) -> str:
    when = _periods(period for period in amounts if period is not None)
    labels = {Label(node, rule, period, unit) for period in amounts}
    if windows := [quota for quota in program.quotas.each if quota.label in labels]:
        return _missed_quota(windows, sum(amounts.values()))
    if unit == "mg/L":
        return f"{node}: {rule} is missed by up to {max(amounts.values()):,.6g} mg/L{when}"
    total = f"{sum(amounts.values()):,.6g} {unit}".strip() + " in all" * (len(amounts) > 1)
    most = (
        program.upper[program.counts[program.fleets.index(node)]] if node in program.fleets else []
    )
    fleet = (
        f", with the most allowed on site ({max(most):g})"
        if len(most) and max(most) < np.inf
        else ""
    )
    waiting = _waiting(program, node, rule, amounts)
    return f"{node}: {rule} falls short by {total}{when}{fleet}{waiting}"


def _waiting(program: Program, node: str, rule: str, periods: Iterable[int | None]) -> str:
    """Names a lead time, if a size on which the rule rests cannot serve when it falls short."""
    rows = [row for row, label in enumerate(program.rules) if label[:2] == (node, rule)]
    read, first = program.rows[rows].indices, min(filter(None, periods), default=np.inf)
    told = [
        f"'{size.name}'{f' of {owner}' * (owner != node)} cannot serve before period {serves}"
        for owner, menu in program.menus.items()
        if owner == node or np.isin(menu.steps, read).any()
        for size in menu.sizes
        if size.wait and (serves := menu.periods[0] + size.wait) > first
    ]
    return f"; given its lead_time, {', and '.join(told)}" if told else ""


def _missed_quota(windows: list[Quota], amount: float) -> str:
    node, rule, _, unit = windows[0].label
    verb = "is exceeded" if windows[0].side > 0 else "falls short"
    total = f"{amount:,.6g} {unit}".strip() + " in all" * (len(windows) > 1)
    when = _periods(t for each in windows for t in range(each.first, each.last + 1))
    return f"{node}: {rule} {verb} by {total}{when}"


def _periods(periods: Iterable[int]) -> str:
    ordered = sorted(periods)
    return f", in period{'s' * (len(ordered) > 1)} {spans(ordered)}" if ordered else ""


def _blame_blending(program: Program) -> list[str]:
    """The volumes fit, so it is the mixing that fails."""
    limits = dict.fromkeys(program.rules[row][:2] for row in program.quality_limits.rows)
    firm = dict.fromkeys(quota.label[:2] for quota in program.quotas.each if quota.fee is None)
    limits = firm | limits
    names = "; ".join(f"{node}: {rule}" for node, rule in list(limits)[:_MOST_REASONS])
    return [f"the volumes fit, but the water cannot be blended to meet {names or 'the rules'}"]
