"""Apply a plan's `past`, the history of the periods that are over, to a program.

The past is fixed as the plan records it, and is no longer checked against the rules.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from shalewater.document.core.ports import Port
from shalewater.errors import InputError, no_such
from shalewater.model.scopes import level_name
from shalewater.network.quality import KnownConcentrations
from shalewater.network.shut_in_keys import shut_in_of, with_max_share
from shalewater.network.superstructure import Network
from shalewater.plan.decisions import mistimed_orders, to_assignments, to_point
from shalewater.plan.transit import found_in_transit
from shalewater.plugin import Unit
from shalewater.program.check import feasibility
from shalewater.program.check.schedule_rules import schedule_violations
from shalewater.program.data.arrays import Indices, Vector
from shalewater.program.data.crews import Assignment, Stop
from shalewater.program.data.leases import FleetPast
from shalewater.program.data.program import Account, Program
from shalewater.program.data.shut_ins import RecoveryTerms
from shalewater.program.transform import fixing
from shalewater.readers.names import plain_name
from shalewater.results.types import BuiltRow, Decisions, EquipmentRow, PlanData, ScheduleRow

_ROUNDING = 1e-3
"""A computed value within this of the recorded one is the same value, with less rounding."""


def last_past_period(plan: PlanData) -> int:
    return int(plan.get("past", {}).get("until", 0))


def past_money(plan: PlanData) -> dict[Account, float]:
    rows = plan.get("past", {}).get("terms", [])
    return {Account(row["kind"], row["term"], row["node"]): row["amount"] for row in rows}


def past_qualities(network: Network, plan: PlanData) -> KnownConcentrations:
    """Return the qualities in store and in transit, which may lie outside all that is forecast."""
    rows = plan.get("past", {}).get("stores", [])
    stored = [(Port(row["node"], row["outlet"]), row["quality"]) for row in rows if row["level"]]
    return [*stored, *found_in_transit(network, plan, last_past_period(plan))]


def placed_orders(plan: PlanData) -> dict[str, BuiltRow]:
    """Return the rows of `built` that were ordered in the plan's past, by node or arc."""
    until, listed = last_past_period(plan), plan.get("past", {}).get("built")
    rows = [row for row in plan.get("built", []) if 1 <= row.get("ordered", 1) <= until]
    return {row["node"]: row for row in rows if listed is None or row["node"] in listed}


def counts_by_fleet(rows: Iterable[EquipmentRow]) -> defaultdict[str, dict[int, float]]:
    """Return the counts by node or arc, and then by period."""
    counts: defaultdict[str, dict[int, float]] = defaultdict(dict)
    for row in rows:
        counts[row["node"]][int(row["period"])] = row["count"]
    return counts


def fleet_pasts(plan: PlanData) -> dict[str, FleetPast]:
    """Return what each fleet had on site in the plan's past, and has on its way."""
    if not (until := last_past_period(plan)):
        return {}
    counts = counts_by_fleet(row for row in plan["equipment"] if row["period"] <= until)
    arriving = counts_by_fleet(plan["past"].get("arriving", []))
    return {name: FleetPast(counts[name], arriving[name]) for name in {**counts, **arriving}}


def past_recoveries(plan: PlanData) -> dict[tuple[str, int], RecoveryTerms]:
    """Return by node and period the terms on which the shut-ins of the plan's past were made.

    If the plan states no terms, as one that was written by hand may not, the field's apply.
    """
    if "recoveries" not in plan:
        return {}
    stated = {
        (row["node"], row["period"]): RecoveryTerms(row["recovered"], row["after"])
        for row in plan["recoveries"]
    }
    return {at: stated.get(at, RecoveryTerms(0, 0)) for at in _past_shut_ins(plan)}


def once_shut_in(network: Network, plan: PlanData) -> dict[str, Unit]:
    """Return the units that were shut in in the plan's past, and that the file no longer lets be.

    Each has a shut-in that allows nothing more, so that the model can hold what has happened.
    """
    nodes = dict.fromkeys(node for node, _ in _past_shut_ins(plan) if node in network.units)
    return with_max_share(network, (n for n in nodes if not shut_in_of(network.units[n])), 0)


def _past_shut_ins(plan: PlanData) -> list[tuple[str, int]]:
    until, rows = last_past_period(plan), plan.get("shut_in", [])
    return [(row["node"], row["period"]) for row in rows if row["share"] and row["period"] <= until]


def after_past(program: Program, plan: PlanData) -> Program:
    """Return the program with the plan's `past`, if it has one, fixed."""
    if not (until := last_past_period(plan)):
        return program
    if until >= program.periods:
        raise InputError(f"the plan's past runs to period {until}, and leaves none of the horizon")
    done = _assignments(program, [row for row in plan["schedule"] if row["start"] <= until])
    crews = program.crew_model.crews
    retained = {
        crews.index(row["crew"]): min(int(row["period"]), until)
        for row in plan["past"].get("retained", [])
        if row["crew"] in crews
    }
    detours = list(_detours(program, plan, done))
    later = fixing.with_schedule(program, done, until, detours, retained)
    for each in (each for each in schedule_violations(later.crew_model, done) if each.period):
        raise InputError(f"where the crews are does not fit: {each.node}: {each.rule}")
    x, concentration = recorded_point(later, plan)
    columns = {label[:3]: column for column, label in enumerate(program.columns)}
    blends = {label[:3]: index for index, label in enumerate(program.blends.labels)}
    for row in plan["past"].get("stores", []):
        if (level := columns.get((row["node"], level_name(row["outlet"]), until))) is not None:
            x[level] = _prefer_computed(x[level], row["level"])
        outlet = f"{row['node']}.{row['outlet']}"
        for component, value in row["quality"].items():
            if (blend := blends.get((outlet, component, until))) is not None:
                scale = program.blends.scale[blend]
                concentration[blend] = _prefer_computed(concentration[blend] * scale, value) / scale
    # To a solver, what rounding has left over is water with nowhere to go.
    x[program.flows] = np.maximum(x[program.flows], 0.0)
    x[program.levels] *= x[program.levels] > _ROUNDING / 2
    within = np.clip(concentration, program.blends.low, program.blends.high)
    near = abs(within - concentration) * program.blends.scale <= 2 * _ROUNDING
    concentration = np.where(near, within, concentration)
    later = fixing.with_fixed_columns(later, fixing.decisions_taken(program, x), x)
    later = fixing.with_water(later, x, concentration, until)
    if "terms" in plan["past"]:
        later = fixing.with_money(later, past_money(plan), until, paid_for(program, plan))
    return later


def paid_for(program: Program, plan: PlanData) -> Indices:
    """Return the one-time decisions whose money so far is among the terms of the plan's past."""
    paid = {(row["node"], plain_name(row["name"])) for row in plan.get("past", {}).get("paid", [])}
    x = program.zero_point()
    labels = (program.columns[column] for column in program.one_time_decisions)
    x[program.one_time_decisions] = [(each.node, plain_name(each.name)) in paid for each in labels]
    return fixing.with_dependent_columns(program, fixing.decisions_taken(program, x))


def with_held_schedule(program: Program, plan: Decisions) -> Program:
    """Return the program with the plan's starts and crews fixed."""
    done = _assignments(program, plan["schedule"], whole=True)
    if not program.crew_model.until:
        return fixing.with_schedule(program, done, program.periods)
    # The crews' columns of the point include any moves of the plan's past.
    x = to_point(program, plan)[0]
    return fixing.with_fixed_columns(program, program.crew_model.columns(), x)


def with_fixed_schedule(program: Program, plan: Decisions) -> Program:
    """Return the program with the plan's schedule and one-time decisions fixed."""
    held = with_held_schedule(program, plan)
    for each in mistimed_orders(program, plan.get("built", [])):
        raise InputError(f"the plan's orders do not fit: {each.node}: {each.rule}")
    x = to_point(program, plan)[0]
    if program.indicators.groups:  # a plan need not say which disjunct it takes
        feasibility.complete(program, x)
    return fixing.with_fixed_columns(held, program.one_time_decisions, x)


def recorded_point(program: Program, plan: PlanData) -> tuple[Vector, Vector]:
    """Return the point and concentrations that the plan records, whatever is now forecast."""
    x, blends = to_point(program, plan)[0], program.blends
    concentration = np.nan_to_num(feasibility.complete(program, x)) * blends.scale
    if "series" not in plan:
        return x, concentration / blends.scale
    series = {(row["node"], row["name"]): row["values"] for row in plan["series"]}
    known: dict[tuple[str, str, int | None], float] = {
        (row["from"], component, row["period"]): value
        for row in plan["flows"]
        for component, value in row.get("quality", {}).items()
    }

    def stated(node: str, name: str, period: int | None) -> float:
        values = series.get((node, name), [])
        return float(values[period - 1]) if period and period <= len(values) else 0.0

    for column in program.levels:
        x[column] = _prefer_computed(x[column], stated(*program.columns[column][:3]))
    single = single_stores(program)
    for part in np.flatnonzero(np.isin(blends.part_volume, program.levels)):
        outlet, component, period, _ = blends.labels[blends.part_blend[part]]
        node = program.columns[blends.part_volume[part]].node
        if node in single and (node, f"{component} in store") in series:
            known[outlet, component, period] = stated(node, f"{component} in store", period)
    for index, label in enumerate(blends.labels):
        if label[:3] in known:
            concentration[index] = _prefer_computed(concentration[index], known[label[:3]])
    return x, concentration / blends.scale


def single_stores(program: Program) -> set[str]:
    """Return the nodes that have one store. Their series show that store's quality."""
    stores = Counter(node for node, _ in {program.columns[c][:2] for c in program.levels})
    return {node for node, count in stores.items() if count == 1}


def _prefer_computed(computed: float, stated: float) -> float:
    return computed if abs(computed - stated) <= _ROUNDING else stated


def _assignments(
    program: Program, rows: Sequence[ScheduleRow], *, whole: bool = False
) -> list[Assignment]:
    assignments, misfits = to_assignments(program.crew_model, rows)
    violations = schedule_violations(program.crew_model, assignments)
    # Only a violation with no period says that a required well is missing.
    if broken := [*misfits, *(each for each in violations if whole or each.period)]:
        what = "the plan's schedule" if whole else "what has been fractured"
        raise InputError(*(f"{what} does not fit: {each.node}: {each.rule}" for each in broken))
    return assignments


def _detours(program: Program, plan: PlanData, done: Sequence[Assignment]) -> Iterator[Stop]:
    crew_model = program.crew_model
    for row in plan["past"].get("moves", []):
        name, pad = row["crew"], row["node"]
        period = min(int(row["period"]), last_past_period(plan))
        for kind, word, known in (("crew", name, crew_model.crews), ("pad", pad, crew_model.sites)):
            if word not in known:
                raise InputError(no_such(kind, word, known))
        stop = Stop(period, crew_model.crews.index(name), crew_model.sites.index(pad))
        for job, start in ((crew_model.jobs[j], t) for j, crew, t in done if crew == stop.crew):
            if start <= period < start + job.duration and job.site != stop.site:
                raise InputError(
                    f"{name} cannot have reached {pad}: it is fracturing {job} on "
                    f"{crew_model.sites[job.site]} in period {period}"
                )
        yield stop
