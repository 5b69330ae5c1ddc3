"""Plans that owe nothing to an optimiser: a few at random, or the best of them all."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import product
from math import ceil, inf
from random import Random

from oracle.document import STORES, arc_key, at, days_in_period, is_available, jobs_of, node_of
from oracle.ledger import Ledger
from oracle.schedule import Schedule, rows_of
from oracle.shut_ins import rows_holding
from oracle.simulation import simulate

ATTEMPTS_PER_PLAN = 40


def plain_plans(document: dict, seed: int, count: int) -> Iterator[dict]:
    """Up to `count` distinct plans that hold, with no reuse, treatment or storage.

    The search is not exhaustive: finding none does not show that the document has no plan.
    """
    rng, found = Random(seed), []
    for _ in range(count * ATTEMPTS_PER_PLAN):
        rows = _random_schedule(document, rng)
        plan = plain_plan(document, rows, rng, random_shut_ins(document, rows, rng))
        if plan not in found and not simulate(document, plan).faults:
            found.append(plan)
            yield plan
            if len(found) == count:
                return


def best_by_enumeration(document: dict) -> float | None:
    """The best value of any start and crew for each job, or None if no schedule holds.

    It is the optimum only where a schedule leaves its water no choice, as in `tiny_field`.
    """
    choices = [
        [rows_of(job, crew, start) for crew in job.crews for start in job.starts]
        + ([] if job.required else [[]])
        for job in jobs_of(document)
    ]
    values, unmixed = [], document | {"components": []}
    for choice in product(*choices):
        rows, ledger = [row for job in choice for row in job], Ledger(document)
        Schedule(document, rows, ledger)
        if not ledger.faults:
            outcome = simulate(unmixed, plain_plan(document, rows, Random(0)))
            values += [] if outcome.faults else [outcome.objective["value"]]
    return max(values, default=None)


def plain_plan(document: dict, rows: list[dict], rng: Random, shut_in=()) -> dict:
    """A schedule and its shut-ins, with the water sent by the straightest routes."""
    flows = _straight_flows(document, Schedule(document, rows, Ledger(document), shut_in), rng)
    plan = {"schedule": rows, "flows": flows, "equipment": _enough_tanks(document, flows)}
    return plan | ({"shut_in": shut_in} if shut_in else {})


def _random_schedule(document: dict, rng: Random) -> list[dict]:
    """Free crews inside the windows; other faults are left for the simulation to refuse."""
    rows, busy = [], defaultdict(set)
    for job in jobs_of(document):
        slots = [
            (crew, start)
            for crew in job.crews
            for start in job.starts
            if busy[crew].isdisjoint(job.periods(start))
            and is_available(document["crews"][crew], job.periods(start))
        ]
        if slots and (job.required or rng.random() < 0.7):
            crew, start = rng.choice(slots)
            busy[crew].update(job.periods(start))
            rows += rows_of(job, crew, start)
    return rows


def random_shut_ins(document: dict, rows: list[dict], rng: Random) -> list[dict]:
    """Shares for the leases and the scheduled jobs. Many are the most, to suit tight outlets."""
    nodes, started = document["nodes"], {(row["node"], row["well"]) for row in rows}
    owners = [(name, [None]) for name in nodes if nodes[name]["type"] == "produced_water"]
    owners += [(j.pad, j.wells) for j in jobs_of(document) if (j.pad, min(j.wells)) in started]
    owners = [(name, wells) for name, wells in owners if "shut_in" in nodes[name]]
    eagerness, shut_in = rng.random() if owners else 0, []
    for (name, wells), period in product(owners, range(1, document["horizon"]["periods"] + 1)):
        part = 1 if rng.random() < eagerness else rng.choice([0, rng.random()])
        if share := part * at(nodes[name]["shut_in"].get("max_share", 1), period):
            shut_in += rows_holding(name, wells, period, share)
    return shut_in


def _routes(document: dict, tail: str, heads: set[str], seen: tuple = ()) -> Iterator[list[dict]]:
    """The paths from a port to any of `heads` that cross only junctions and stores."""
    for arc in document["arcs"]:
        start, end, _ = arc_key(arc)
        name = node_of(end)
        if start != tail or name in seen:
            continue
        if end in heads:
            yield [arc]
        elif document["nodes"][name]["type"] in (*STORES, "junction"):
            for rest in _routes(document, f"{name}.out", heads, (*seen, name)):
                yield [arc, *rest]


def _straight_flows(document: dict, schedule: Schedule, rng: Random) -> list[dict]:
    """Fresh water from the sources and all other water to disposal, each in its own period."""
    nodes, used = document["nodes"], defaultdict(Counter)
    periods = range(1, document["horizon"]["periods"] + 1)
    sources = [f"{name}.out" for name in nodes if nodes[name]["type"] == "source"]
    sinks = {f"{name}.in" for name in nodes if nodes[name]["type"] == "disposal"}
    for name, node in nodes.items():
        supply = [route for port in sources for route in _routes(document, port, {f"{name}.fresh"})]
        rng.shuffle(supply)
        outlet = f"{name}.flowback" if node["type"] == "wellpad" else f"{name}.out"
        drains = sorted(_routes(document, outlet, sinks), key=len)
        for period in periods:
            if node["type"] == "wellpad":
                _send(document, supply, schedule.demand(name, period), period, used)
                _send(document, drains, schedule.output(name, "flowback", period), period, used)
            elif node["type"] == "produced_water":
                _send(document, drains, schedule.output(name, "flowback", period), period, used)
            elif node["type"] == "demand":
                _send(document, supply or drains, at(node["volume"], period), period, used)
    return [
        {"from": tail, "to": head, "mode": mode, "period": period, "volume": volume}
        for period in sorted(used)
        for tail, head, mode in map(arc_key, document["arcs"])
        if (volume := used[period][tail, head, mode]) > 0
    ]


def _send(document: dict, routes: list, volume: float, period: int, used: dict):
    """Fill the routes in turn. `used` tallies each period's volume by arc and by node."""
    for route in routes:
        names = {node_of(arc[end]) for arc in route for end in ("from", "to")}
        items = {arc_key(arc): arc for arc in route} | {n: document["nodes"][n] for n in names}
        room = (at(v.get("capacity", inf), period) - used[period][k] for k, v in items.items())
        sent = min(volume, *room)
        used[period].update(dict.fromkeys(items, sent))
        volume -= sent


def _enough_tanks(document: dict, flows: list[dict]) -> list[dict]:
    """With nothing kept between periods, a store needs room only for its surge."""
    inflow, rows = Counter(), []
    for flow in flows:
        inflow[node_of(flow["to"]), flow["period"]] += flow["volume"]
    for name, node in document["nodes"].items():
        if node["type"] not in STORES:
            continue
        is_pond, count = node["type"] == "impoundment", 0
        for period in range(1, document["horizon"]["periods"] + 1):
            surge = inflow[name, period] * node.get("surge_days", 1) / days_in_period(document)
            needed = ceil(surge / node["volume" if is_pond else "tank_volume"])
            if count := max(count, needed) if is_pond else needed:
                rows.append({"node": name, "period": period, "count": count})
    return rows
