"""Diagnose infeasibility by elastic programming.

It takes a program with no plan, minimises the weighted violation of its rows, and returns those
violations as sentences. See Chinneck (2008), "Feasibility and Infeasibility in Optimization".
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from shalewater.measures.calendar import periods_text
from shalewater.program.check.workload import list_jobs
from shalewater.program.data.arrays import Indices, Label, Mask, Vector
from shalewater.program.data.capacity_options import ONE_SIZE
from shalewater.program.data.leases import LEAD_TIME, LEASE_RULES
from shalewater.program.data.program import Program, window_limit_rows
from shalewater.program.data.window_limits import WindowLimit
from shalewater.program.transform.big_m import without_flow_bounds
from shalewater.solver.backends.highs import Highs, Status
from shalewater.solver.budget import Budget
from shalewater.solver.diagnosis.amounts import amount_text
from shalewater.solver.diagnosis.leases import is_lease_rule, lease_reason, lease_rows
from shalewater.solver.formulations.blending import within_ranges
from shalewater.solver.formulations.linear import LinearModel, row_scale

_MOST_REASONS = 8
_END_PENALTY, _BALANCE_PENALTY = 0.5, 100.0
"""The penalties for violating an end rule and a balance, where a limit's penalty is 1."""
_CUT_SHORT = "(the time ran out, so a smaller change than this may do)"
_OR_ELSE = "(or else, with every {} kept:)"


def diagnose_infeasibility(program: Program, budget: Budget) -> list[str]:
    """Return the reasons why a program has no plan.

    Limits are blamed before balances, because a limit is what a planner can change; and contracts
    and permits before either, if the field has a plan without them. If it has one without the
    terms of its leases, or without the stores' end rules, those are named first, and the limits
    follow as the other way out.
    """
    if reasons := _unscheduled(program, budget.share(0.3)):
        return reasons
    form = within_ranges(program, LinearModel.of(without_flow_bounds(program)))
    form = replace(form, cost=np.zeros_like(form.cost))
    ours = (form.row_of >= 0) & ~program.crew_rows[form.row_of]
    ours &= ~program.semicontinuous.span_rows(form.rows)
    ours &= np.array([rule.name != ONE_SIZE for rule in program.rules], bool)[form.row_of]
    end_rules = _end_rules(program)
    ends = ours & end_rules[form.row_of]
    leases = ours & lease_rows(program, *LEASE_RULES)[form.row_of]
    lead_times = ours & lease_rows(program, LEAD_TIME)[form.row_of]
    limits = ours & ~ends & ~leases & (form.row_lower < form.row_upper)
    limits &= abs(form.rows[:, program.added.ravel()]).sum(axis=1) == 0
    window_limits = limits & window_limit_rows(program)[form.row_of]
    penalties = np.select([ends, limits | lead_times], [_END_PENALTY, 1.0], _BALANCE_PENALTY)

    def eased(*attempts: Mask, form: LinearModel = form) -> list[str] | None:
        """Return what is missed in the first of these sets of rows whose easing admits a plan."""
        for soft in filter(np.any, attempts):
            softened = form.softened(np.flatnonzero(soft), penalties[soft])
            highs = Highs(softened, mip_rel_gap=0.01)
            status = highs.solve(budget.share(0.7))
            if highs.has_solution:
                x = softened.point(highs.solution())
                found = _describe_violations(program, x, form.row_of[soft], end_rules)
                return found if status is Status.OPTIMAL or not found else [*found, _CUT_SHORT]
        return None

    # Whole counts make a large field's MILP too slow, and a lead time fails without them too.
    fractional = replace(form, integer=form.integer & ~np.isin(form.column_of, program.counts))
    suspects = [
        ("lease", lead_times, fractional),
        ("lease", leases, form),
        ("end rule", ends, form),
    ]
    for kind, rows, model in suspects:
        if first := eased(rows, form=model):
            others = eased(window_limits, (limits | ends) & ~rows)
            return [*first, _OR_ELSE.format(kind), *others] if others else first
    found = eased(window_limits, limits | ends | lead_times, ours)
    return [] if found is None else found or _blame_blending(program)


def _end_rules(program: Program) -> Mask:
    """Return the rules on what stores hold as the horizon ends.

    Such a rule reads a last level and no flow, and is stated for no other period. A unit may keep
    its level in a variable of its own, in place of a `store`.
    """
    own = np.array(list(program.plugin_columns.values()), np.intp)
    levels = np.r_[program.levels, own[~program.integer[own]]]
    last = levels[program.decided_in[levels] == program.periods]
    size = abs(program.rows)
    found = (size[:, last].sum(axis=1) > 0) & (size[:, program.flows.ravel()].sum(axis=1) == 0)
    if program.crew_model.until + 1 == program.periods:  # then a store's room is stated once too
        found &= program.row_lower == program.row_upper
    earlier = {rule[:2] for rule in program.rules if 0 < (rule.period or 0) < program.periods}
    once = np.array([rule[:2] not in earlier and rule.unit == "m3" for rule in program.rules], bool)
    return np.asarray(found & once & ~window_limit_rows(program))


def _unscheduled(program: Program, budget: Budget) -> list[str]:
    """Name the fewest required jobs for which the schedule's own rules leave no place."""
    form = LinearModel.of(program).only_rows(np.flatnonzero(program.crew_rows))
    form = replace(form, cost=np.zeros_like(form.cost))
    required = np.flatnonzero((form.row_lower == 1) & (form.row_upper == 1))
    highs = Highs(eased := form.softened(required, 1.0))
    if highs.solve(budget) is not Status.OPTIMAL or highs.value > -0.5:
        return []
    crew_model = program.crew_model
    done = {assignment.job for assignment in crew_model.read(eased.point(highs.solution()))}
    left = [job for index, job in enumerate(crew_model.jobs) if job.required and index not in done]
    jobs, groups = crew_model.jobs, crew_model.groups
    in_force = {
        "in_order": any(job.after is not None for job in jobs),
        "return_to_pad": not crew_model.may_return,
        "move_time": any(group.move_time for group in groups),
        "when crews are available": any(group.away for group in groups),
        "the crews that wells name": any(job.crew is not None for job in jobs),
    }
    rules = ["the wells' windows", "the horizon", *filter(in_force.get, in_force)]
    return [
        f"the crews cannot fit in every required well, given {', '.join(rules)}; "
        f"they could without {list_jobs(crew_model, left)}"
    ]


def _describe_violations(program: Program, x: Vector, rows: Indices, end_rules: Mask) -> list[str]:
    activity = program.rows @ x
    excess = np.maximum(program.row_lower - activity, activity - program.row_upper)
    broken: Mask = excess * row_scale(program) > 1e-4
    quality = program.quality_limits
    excess[quality.rows] /= np.maximum(quality.volume @ x, 1e-3)
    missed: dict[tuple[str, str, str], dict[int | None, float]] = defaultdict(dict)
    reasons = []
    for row in rows[broken[rows]]:
        node, rule, period, unit = program.rules[row]
        if end_rules[row]:
            amount, when = amount_text(program, excess[row]), _periods(program, [program.periods])
            reasons.append(f"{node}: the end rule '{rule}' is missed by {amount}{when}")
        else:
            missed[node, rule, unit][period] = float(excess[row])
    reasons += [_reason(program, *key, amounts) for key, amounts in missed.items()]
    more = len(reasons) - _MOST_REASONS
    return [*reasons[:_MOST_REASONS], f"and {more} more limits"] if more > 0 else reasons


def _reason(
    program: Program, node: str, rule: str, unit: str, amounts: dict[int | None, float]
) -> str:
    if is_lease_rule(program, node, rule):
        return lease_reason(program, node, rule, {t: n for t, n in amounts.items() if t})
    when = _periods(program, filter(None, amounts))
    labels = {Label(node, rule, period, unit) for period in amounts}
    if windows := [each for each in program.window_limits.each if each.label in labels]:
        return _missed_windows(program, windows, sum(amounts.values()))
    if unit == "mg/L":
        return f"{node}: {rule} is missed by up to {max(amounts.values()):,.6g} mg/L{when}"
    total = _total(program, sum(amounts.values()), unit, len(amounts))
    fleet = ""
    if node in program.fleets:
        most = max(program.upper[program.counts[program.fleets.index(node)]])
        fleet = f", with the most allowed on site ({most:g})" if most < np.inf else ""
    waiting = _lead_time_note(program, node, rule, amounts)
    return f"{node}: {rule} falls short by {total}{when}{fleet}{waiting}"


def _lead_time_note(program: Program, node: str, rule: str, periods: Iterable[int | None]) -> str:
    """Name the lead time of any size that the rule needs, and that cannot serve in time."""
    rows = [row for row, label in enumerate(program.rules) if label[:2] == (node, rule)]
    read, first = program.rows[rows].indices, min(filter(None, periods), default=np.inf)
    waits = [
        f"'{size.name}'{f' of {owner}' if owner != node else ''} cannot serve before "
        f"{periods_text([serves], program.calendar)}"
        for owner, options in program.capacity_options.items()
        if owner == node or np.isin(options.steps, read).any()
        for size in options.sizes
        if size.wait and (serves := options.periods[0] + size.wait) > first
    ]
    return f"; given its lead_time, {', and '.join(waits)}" if waits else ""


def _missed_windows(program: Program, windows: list[WindowLimit], amount: float) -> str:
    node, rule, _, unit = windows[0].label
    verb = "is exceeded" if windows[0].side > 0 else "falls short"
    total = _total(program, amount, unit, len(windows), windows[0].name)
    when = _periods(program, (t for each in windows for t in range(each.first, each.last + 1)))
    return f"{node}: {rule} {verb} by {total}{when}"


def _total(program: Program, amount: float, unit: str, parts: int, series: str = "") -> str:
    return amount_text(program, amount, unit, series) + (" in all" if parts > 1 else "")


def _periods(program: Program, periods: Iterable[int]) -> str:
    chosen = list(periods)
    return f", in {periods_text(chosen, program.calendar)}" if chosen else ""


def _blame_blending(program: Program) -> list[str]:
    """Return the reason for a program in which the volumes fit but the blending does not."""
    limits = dict.fromkeys(program.rules[row][:2] for row in program.quality_limits.rows)
    firm = dict.fromkeys(each.label[:2] for each in program.window_limits.each if each.fee is None)
    names = "; ".join(f"{node}: {rule}" for node, rule in list(firm | limits)[:_MOST_REASONS])
    return [f"the volumes fit, but the water cannot be blended to meet {names or 'the rules'}"]
