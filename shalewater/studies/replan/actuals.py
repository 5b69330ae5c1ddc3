"""Read the actuals, which say where events differed from the plan, and record the plan's past."""

import copy
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import cast

import numpy as np

from shalewater import api, files
from shalewater.document.checks.validate import validator_for
from shalewater.document.core import scalars, tree, yaml_text
from shalewater.document.core.names import with_plain_names
from shalewater.document.core.tree import Findings
from shalewater.document.load.flat import Source
from shalewater.errors import InputError, KeyPath, suggest
from shalewater.measures.calendar import Calendar
from shalewater.network.superstructure import Superstructure, network_of
from shalewater.plan.history import (
    counts_by_fleet,
    last_past_period,
    paid_for,
    past_money,
    recorded_point,
    single_stores,
)
from shalewater.plan.verify import PlanCheck
from shalewater.plugin import ByComponent, Flag, Integer, Named, Number, Optional, Record, Text
from shalewater.plugin.parameters import read_record, record_schema
from shalewater.program.check.feasibility import VOLUME_TOLERANCE
from shalewater.program.data.program import Account, Program
from shalewater.program.transform.fixing import (
    decisions_taken,
    money_spent,
    with_dependent_columns,
    with_money,
)
from shalewater.results.types import (
    EquipmentRow,
    PaidRow,
    Past,
    PastTermRow,
    PlanData,
    RetainedRow,
    StoreRow,
)
from shalewater.studies.engine.run import decisions_with_past


class _Well(Record):
    started = Flag("False if it was to have started by now, but has not", default=True)
    start = Optional(Integer("period", "When it started", minimum=1))
    crew = Optional(Text("The crew that fractured it"))


class _Node(Record):
    wells = Named(_Well, "The wells that did not start as planned")
    count = Optional(Integer("", "Tanks or units on site"))
    level = Optional(Number("m3", "Water in store"))
    quality = ByComponent(Number("mg/L", "Concentration of that water"))


class _Arc(Record):
    count = Integer("", "Lines of hose, or other items, in place")


class _Crew(Record):
    at = Text("The pad that it is on, if it has left the last one that it worked on")


class _Actuals(Record):
    nodes = Named(_Node, "What was seen at nodes")
    arcs = Named(_Arc, "What was seen on arcs, named as in the plan's `equipment`")
    crews = Named(_Crew, "Where crews are")


def apply_actuals(
    field: Superstructure,
    program: Program,
    plan: PlanData,
    until: int,
    source: Source | None,
    calendar: Calendar,
) -> PlanData:
    """Return the plan with a `past` that ends with period `until` and includes the actuals."""
    actuals, findings = _read(field, source or {}, calendar)
    new = copy.deepcopy(decisions_with_past(plan))
    earlier = new.pop("past", None)
    if not until:
        if actuals.nodes or actuals.arcs or actuals.crews:
            findings.error((), "nothing can have happened before period 1")
        findings.stop_on_errors()
        return new
    stores = list(_stores(program, plan, until))
    moves = earlier.get("moves", []) if earlier else []
    for name, crew in actuals.crews.items():
        _check_known(name, program.crew_model.crews, "crew", ("crews", name), findings)
        _check_known(crew.at, program.crew_model.sites, "pad", ("crews", name, "at"), findings)
        moves = [row for row in moves if (row["crew"], row["period"]) != (name, until)]
        moves.append({"crew": name, "node": crew.at, "period": until})
    for name, node in actuals.nodes.items():
        path: KeyPath = ("nodes", name)
        if not _check_known(name, list(network_of(field).units), "node", path, findings):
            continue
        _check_batches(program, name, node, findings)
        for well, seen in node.wells.items():
            _amend_well(new, program, (name, well), seen, until, findings)
        at = (*path, "count")
        if node.count is not None and _check_known(name, program.fleets, "fleet at", at, findings):
            _amend_count(new, name, node.count, until)
        if node.level is not None or node.quality:
            _amend_store(stores, name, node, findings)
    on_arcs = [name for name in program.fleets if name not in network_of(field).units]
    for name, arc in actuals.arcs.items():
        if _check_known(name, on_arcs, "fleet on", ("arcs", name), findings):
            _amend_count(new, name, arc.count, until)
    findings.stop_on_errors()
    built = [row["node"] for row in plan.get("built", []) if row.get("ordered", 1) <= until]
    past: Past = {"until": until, "moves": moves, "built": built, "stores": stores}
    if retained := _retained(program, plan, until):
        past["retained"] = retained
    unmeasured = past.copy()
    del unmeasured["stores"]
    rows: PlanData = {**plan, "schedule": new["schedule"], "past": unmeasured}
    past["terms"], past["paid"] = _money(field, plan, rows, until)
    if arriving := list(_arriving(program, plan, new, until)):
        past["arriving"] = arriving
    return {**new, "past": past}


def _arriving(
    program: Program, plan: PlanData, amended: PlanData, until: int
) -> Iterator[EquipmentRow]:
    """Yield the items that the plan brings within their lead time, and so has already ordered.

    The lead time is the one that the plan was made with, or the field's if it had none. If more are
    on site than it planned, those that it brings at once are taken to have come early.
    """
    planned, seen = (counts_by_fleet(each["equipment"]) for each in (plan, amended))
    ordered = counts_by_fleet(plan.get("past", {}).get("arriving", []))
    lead_times = {name: lease.lead_time for name, lease in program.leases.items()}
    lead_times |= {r["node"]: r["lead_time"] for r in plan.get("leases", []) if r["lead_time"]}
    for name in program.fleets:
        for t in range(until + 1, program.periods + 1):
            count = min(each[name].get(t, 0) - each[name].get(t - 1, 0) for each in (planned, seen))
            if t > until + lead_times.get(
                name, 0
            ):  # an earlier replan may have had a longer lead time
                count = min(count, ordered[name].get(t, 0))
            if count > 0:
                yield {"node": name, "period": t, "count": count}


def _retained(program: Program, plan: PlanData, until: int) -> list[RetainedRow]:
    """Return the crews that were paid to wait for more work, whether or not they now get it."""
    crew_model = program.crew_model
    paid = {name for at, name in enumerate(crew_model.crews) if crew_model.group(at).standby_cost}
    last = {row["crew"]: row["period"] for row in plan.get("past", {}).get("retained", [])}
    last |= {row["crew"]: until for row in plan["schedule"] if row["start"] > until}
    return [{"crew": crew, "period": period} for crew, period in last.items() if crew in paid]


def _money(
    field: Superstructure, plan: PlanData, rows: PlanData, until: int
) -> tuple[list[PastTermRow], list[PaidRow]]:
    """Return what has been spent and earned. A count or a level measured now refunds nothing."""
    program = api.compile_field(field, rows)[1]
    x = PlanCheck(program, rows).x
    decided = decisions_taken(program, x)
    paid = with_dependent_columns(program, decided)
    amounts = money_spent(program, x, until, paid)
    already = money_spent(program, x, last_past_period(plan), paid_for(program, plan))
    for account, amount in already.items():
        amounts[account] -= amount
    for account, amount in past_money(plan).items():
        amounts[account] += amount
    # Capital was spent at the price that the plan states, whatever the file now asks.
    stated = {Account(r["kind"], r["term"], r["node"]): r["amount"] for r in plan.get("terms", [])}
    open_part = with_money(program, {}, until, paid).ledger
    unpaid = np.ones(len(x))
    unpaid[paid] = 0.0
    others = abs(program.ledger) @ unpaid + abs(open_part).sum(axis=1)
    for account, other in zip(program.accounts, others, strict=True):
        if not other and account in stated:
            amounts[account] = stated[account]
    terms = [cast(PastTermRow, {**k._asdict(), "amount": usd}) for k, usd in amounts.items() if usd]
    taken = [program.columns[column] for column in decided[x[decided] != 0]]
    return terms, [{"node": each.node, "name": each.name} for each in taken]


def _read(field: Superstructure, source: Source, calendar: Calendar) -> tuple[_Actuals, Findings]:
    findings, schema = Findings(None), record_schema(_Actuals)
    if isinstance(source, Mapping):
        root = tree.from_python(source)
    else:
        root = yaml_text.parse(files.read_text(Path(source), []), str(source), findings)
        if root is None:
            raise InputError(f"{source}: is empty; if all went as planned, give no actuals")
    findings.root = root = scalars.interpret(with_plain_names(root, findings), schema, calendar)
    validator_for(None, field.setting.components).check(root, schema, (), findings)
    findings.stop_on_errors()
    return read_record(_Actuals, root, field.setting), findings


def _check_known(name: str, known: list[str], kind: str, path: KeyPath, findings: Findings) -> bool:
    if name not in known:
        findings.error(path, f"there is no {kind} '{name}'{suggest(name, known)}")
    return name in known


def _stores(program: Program, plan: PlanData, until: int) -> Iterator[StoreRow]:
    """Yield what the plan has in each store as period `until` ends, whatever is forecast now."""
    x, concentration = recorded_point(program, plan)
    quality: dict[str, dict[str, float]] = defaultdict(dict)
    for (port, component), value in program.known_quality.items():
        quality[port][component] = value
    blends = zip(program.blends.labels, concentration * program.blends.scale, strict=True)
    for (port, component, period, _), value in blends:
        if period == until:
            quality[port][component] = max(float(value), 0.0)
    single = single_stores(program)
    series = {(row["node"], row["name"]): row["values"] for row in plan.get("series", [])}
    for column in program.levels:
        node, name, period, _ = program.columns[column]
        if period == until:
            outlet = "out" if name == "level" else name.removeprefix("level at ")
            held = quality[port := f"{node}.{outlet}"]
            level = max(float(x[column]), 0.0)
            for component in held if series and node in single else ():
                if values := series.get((node, f"{component} in store")):
                    held[component] = values[until - 1] if until <= len(values) else 0.0
                elif (seen := _only_quality(plan, port, component, level, until)) is not None:
                    held[component] = seen
            yield {"node": node, "outlet": outlet, "level": level, "quality": held}


def _only_quality(
    plan: PlanData, port: str, component: str, level: float, until: int
) -> float | None:
    """Return the constant concentration of a store with no series, if the plan's flows show it."""
    rows = [row for row in plan["flows"] if component in row.get("quality", {})]
    for row in rows:
        if row["from"] == port:
            return float(row["quality"][component])
    node = port.rpartition(".")[0]
    fed = [row for row in rows if row["to"].rpartition(".")[0] == node and row["period"] <= until]
    seen = {row["quality"][component] for row in fed}
    all_there = math.isclose(sum(row["volume"] for row in fed), level, abs_tol=VOLUME_TOLERANCE)
    return float(seen.pop()) if len(seen) == 1 and all_there else None


def _amend_count(plan: PlanData, name: str, count: int, until: int) -> None:
    rows = [row for row in plan["equipment"] if (row["node"], row["period"]) != (name, until)]
    plan["equipment"] = [*rows, {"node": name, "period": until, "count": count}]


def _amend_store(stores: list[StoreRow], name: str, seen: _Node, findings: Findings) -> None:
    own = [row for row in stores if row["node"] == name]
    if len(own) != 1:
        cause = "has a level or a quality, but the node is not a single store"
        findings.error(("nodes", name), cause)
        return
    store = own[0]
    unknown = store["quality"].keys() - seen.quality.keys()
    if seen.level and store["level"] < VOLUME_TOLERANCE and unknown:
        cause = f"the plan had it empty, so give its quality too: {', '.join(sorted(unknown))}"
        findings.error(("nodes", name, "level"), cause)
    store["level"] = store["level"] if seen.level is None else seen.level
    store["quality"] |= seen.quality


def _amend_well(
    plan: PlanData,
    program: Program,
    well: tuple[str, str],
    seen: _Well,
    until: int,
    findings: Findings,
) -> None:
    crew_model, path = program.crew_model, ("nodes", well[0], "wells", well[1])
    on_pad = (job for job in crew_model.jobs if crew_model.sites[job.site] == well[0])
    jobs = {name: job for job in on_pad for name in job.wells}
    if not _check_known(well[1], list(jobs), "well", path, findings):
        return
    # What is said of one well of a batch holds for them all.
    wells = jobs[well[1]].wells
    rows = [row for row in plan["schedule"] if row["node"] == well[0] and row["well"] in wells]
    start = seen.start or (rows[0]["start"] if rows else None)
    crew = seen.crew or (rows[0]["crew"] if rows else None)
    crew = crew or (crew_model.crews[0] if len(crew_model.crews) == 1 else None)
    others = [row for row in plan["schedule"] if row not in rows]
    if not seen.started:
        if seen.start or seen.crew:
            findings.error(path, "has not started, so it can have no start or crew")
        plan["schedule"] = others if rows and rows[0]["start"] <= until else plan["schedule"]
    elif start is None or start > until or crew is None:
        findings.error(path, f"needs its crew, and a start no later than period {until}")
    elif _check_known(crew, crew_model.crews, "crew", (*path, "crew"), findings):
        plan["schedule"] = others + [
            {"node": well[0], "well": name, "crew": crew, "start": start} for name in wells
        ]


def _check_batches(program: Program, name: str, node: _Node, findings: Findings) -> None:
    crew_model = program.crew_model
    for job in (job for job in crew_model.jobs if crew_model.sites[job.site] == name):
        seen = [vars(node.wells[well]) for well in job.wells if well in node.wells]
        for key in ("started", "start", "crew"):
            if len({each[key] for each in seen} - {None}) > 1:
                cause = f"the wells of {job} are fractured together, but differ here in `{key}`"
                findings.error(("nodes", name, "wells"), cause)
