"""The oracle must be right before it can judge the planner."""

import json
from pathlib import Path

import pytest
import yaml

from oracle.document import jobs_of
from oracle.modern_fields import modern_field
from oracle.plain_plans import best_by_enumeration, plain_plans
from oracle.random_fields import random_field
from oracle.simulation import simulate
from oracle.units import Units

DATA = Path(__file__).parents[1] / "data"


def read_document(name):
    return yaml.safe_load((DATA / f"{name}.yaml").read_text(encoding="utf-8"))


def read_plan(name):
    return json.loads((DATA / "plans" / f"{name}.json").read_text(encoding="utf-8"))


def faults(document, plan):
    return "\n".join(simulate(document, plan).faults)


def change(tree, path, value):
    *parents, last = (int(key) if key.isdigit() else key for key in path.split("."))
    for key in parents:
        tree = tree[key]
    tree[last] = value


def network(nodes, flows, counts, **keys):
    """A one-period document with an arc for each flow, and the plan that uses them."""
    arcs = [{"from": tail, "to": head} for tail, head in flows]
    plan = {
        "flows": [{"from": a, "to": b, "period": 1, "volume": v} for (a, b), v in flows.items()],
        "equipment": [{"node": name, "period": 1, "count": n} for name, n in counts.items()],
    }
    return {"horizon": {"periods": 1}, "nodes": nodes, "arcs": arcs, **keys}, plan


@pytest.mark.parametrize(
    ("field", "name", "policy"),
    [
        ("cases/one_well", "one_well", {}),
        ("cases/reuse", "reuse", {}),
        ("fields/marcellus", "marcellus_case5", {"in_order": True, "return_to_pad": False}),
    ],
)
def test_stored_plans_hold_at_their_stated_totals(field, name, policy):
    document, plan = read_document(field), read_plan(name)
    document["schedule"] |= policy
    outcome = simulate(document, plan)
    assert outcome.faults == []
    assert outcome.objective == pytest.approx(plan["objective"], abs=0.02)


@pytest.mark.parametrize(
    ("path", "value", "fault"),
    [
        ("plan.schedule", [], "required"),
        ("plan.schedule.2.start", 4, "two wells at once"),
        ("plan.schedule.2.start", 7, "window"),
        ("plan.schedule.2.well", "a", "twice"),
        ("plan.schedule.0.crew", "nobody", "no such well, crew"),
        ("plan.flows.0.mode", None, "no such arc"),
        ("plan.flows.0.volume", -1, "negative flow"),
        ("plan.flows.0.volume", 629.97, "negative level"),
        ("plan.flows.5.volume", 8999.97, "water demand"),
        ("plan.flows.8.volume", 2400, "flowback"),
        ("plan.flows.18.volume", 1200, "final level"),
        ("plan.equipment.0.count", 11, "level and surge"),
        ("plan.equipment.0.count", 12.5, "whole"),
        ("plan.equipment.0.count", 101, "max_tanks"),
        ("document.horizon.step", "day", "level and surge"),
        ("document.arcs.0.capacity", 8000, "capacity"),
        ("document.nodes.injection.capacity", [0] * 6 + [9000] * 2, "capacity"),
        ("document.nodes.pretreatment.recovery", 0.9, "recovery"),
        ("document.nodes.pad.max_quality", {"tds": 12000}, "max_quality"),
        ("document.nodes.pad.wells.a.start", 1, "window"),
    ],
)
def test_tampering_is_caught(path, value, fault):
    case = {"document": read_document("cases/reuse"), "plan": read_plan("reuse")}
    change(case, path, value)
    assert fault in faults(**case)


@pytest.mark.parametrize(
    ("policy", "fault"),
    [({"in_order": True}, "out of order"), ({"return_to_pad": False}, "more than one arrival")],
)
def test_schedule_policies(policy, fault):
    document = read_document("cases/crews")
    assert any(
        fault in faults(document | {"schedule": policy}, plan)
        for plan in plain_plans(document, seed=0, count=10)
    )


@pytest.mark.parametrize(("limit", "holds"), [(2000, True), (1999, False)])
def test_a_cycle_is_blended_within_its_period(limit, holds):
    # 20 a = 10 × 3000 + 10 b and 20 b = 10 × 0 + 10 a give a = 2000.
    nodes = {
        "salty": {"type": "source", "quality": {"tds": 3000}},
        "pure": {"type": "source"},
        "a": {"type": "junction"},
        "b": {"type": "frac_tank", "tank_volume": 60},
        "sea": {"type": "discharge", "max_quality": {"tds": limit}},
        "pit": {"type": "disposal"},
    }
    arcs = [("salty", "a"), ("pure", "b"), ("a", "b"), ("b", "a"), ("a", "sea"), ("b", "pit")]
    assert (not faults(*network(nodes, dict.fromkeys(arcs, 10), {"b": 1}))) == holds


@pytest.mark.parametrize(
    ("brine", "barium", "units", "fault"),
    [
        (25, 400, 1, None),
        (None, 0, 1, None),
        (24, 400, 1, "brine"),
        (25, 399, 1, "barium"),
        (25, 400, 0, "unit_capacity"),
        (25, 400, 2, "min_feed"),
    ],
)
def test_desalination(brine, barium, units, fault):
    nodes = {
        "feed": {"type": "source", "quality": {"tds": 50000, "barium": 100}},
        "still": {"type": "msmd", "unit_capacity": 100, "min_feed": 60, "brine_tds": 200000},
        "sea": {"type": "discharge", "max_quality": {"tds": 0, "barium": 0}},
        "pit": {"type": "disposal", "max_quality": {"barium": barium}},
    }
    flows = {("feed", "still"): 100, ("still.distillate", "sea"): 75}
    if brine:
        flows["still.brine", "pit"] = brine
    found = faults(*network(nodes, flows, {"still": units}, components=["barium", "tds"]))
    assert fault in found if fault else not found


def two_pads():
    """A batch that takes periods 1 and 2, and a well on another pad in period 5."""
    well = {"water_demand": 0, "frac_time": 0.6, "batch": "zip"}
    oil = {"water_demand": 0, "frac_time": 1, "delay": 1, "production": {"oil": [10, 5]}}
    document = {
        "horizon": {"periods": 7, "step": "month"},
        "discount_rate": 0.1,
        "products": {"oil": {"price": 400, "cost": 40}},
        "beyond": {"water_cost": 8, "prices": {"oil": 300}},
        "crews": {"red": {"move_cost": 100, "move_time": 2, "standby_cost": 7}, "blue": {}},
        "nodes": {
            "a": {"type": "wellpad", "drilling_cost": 50, "wells": {"x": well, "y": {**well}}},
            "b": {"type": "wellpad", "royalty": 0.25, "wells": {"z": oil | {"cost": 900}}},
        },
        "arcs": [],
    }
    starts = [("a", "x", 1), ("a", "y", 1), ("b", "z", 5)]
    rows = [{"node": pad, "well": name, "crew": "red", "start": t} for pad, name, t in starts]
    return {"document": document, "plan": {"schedule": rows}}


def test_a_present_value_by_arithmetic():
    by_month = {1: -200, 3: -7, 4: -7, 5: -1000, 7: 10 * (300 - 40), 8: 5 * (225 - 40)}
    outcome = simulate(**two_pads())
    assert outcome.faults == []
    assert outcome.objective["value"] == pytest.approx(
        sum(amount / 1.1 ** ((month - 0.5) / 12) for month, amount in by_month.items())
    )


@pytest.mark.parametrize(
    ("path", "value", "fault"),
    [
        ("plan.schedule.1.start", 2, "split"),
        ("plan.schedule.1.crew", "blue", "split"),
        ("plan.schedule.2.start", 4, "no time to move"),
        ("document.nodes.a.wells.y.frac_time", 1.42, "no time to move"),
        ("document.nodes.a.wells.y.frac_time", 1.41, None),
        ("document.nodes.a.wells.y.crew", "blue", "named"),
        ("document.nodes.a.wells.y.earliest", 2, "window"),
        ("document.nodes.a.available", [1, 0, 1, 1, 1, 1, 1], "season"),
        ("document.crews.red.available", [1, 0, 1, 1, 1, 1, 1], "away"),
        ("document.crews.red.available", [1, 1, 0, 0, 1, 0, 0], None),
    ],
)
def test_the_rules_of_batches_and_crews(path, value, fault):
    case = two_pads()
    change(case, path, value)
    found = faults(**case)
    assert fault in found if fault else not found


@pytest.mark.parametrize(
    ("path", "value", "optimum"),
    [
        ("discount_rate", 0.1, 1167886.76),
        ("horizon.step", "month", 1011733.6),
        ("nodes.pad.water_timing", "start", 0),
    ],
)
def test_enumeration_finds_the_optima_of_a_separate_milp(path, value, optimum):
    document = read_document("today/one_pad")
    change(document, path, value)
    assert best_by_enumeration(document) == pytest.approx(optimum, abs=0.01)


def test_random_fields_cover_every_unit_type():
    fields = [draw(seed) for seed in range(40) for draw in (random_field, modern_field)]
    types = {node["type"] for field in fields for node in field["nodes"].values()}
    assert len(types) == 17
    assert all(hasattr(Units, name) for name in types)


def test_random_fields_are_repeatable_and_their_wells_fit():
    for seed in range(40):
        document = random_field(seed)
        assert document == random_field(seed)
        assert all(job.starts for job in jobs_of(document))


@pytest.mark.parametrize(("draw", "least"), [(random_field, 30), (modern_field, 25)])
def test_most_random_fields_have_a_plain_plan(draw, least):
    assert sum(any(plain_plans(draw(seed), seed, 1)) for seed in range(40)) >= least


def choked():
    """A lease holds back 40% in the first of two months, and gets half of that back in the 4th."""
    lease = {"type": "produced_water", "volume": 100, "production": {"oil": 10}, "royalty": 0.25}
    lease["shut_in"] = {"max_share": [0.4, 0], "recovered": 0.5, "after": 3}
    document = {
        "horizon": {"periods": 2, "step": "month"},
        "discount_rate": 0.1,
        "products": {"oil": {"price": 400, "cost": 40}},
        "beyond": {"water_cost": 8, "prices": {"oil": 300}},
        "nodes": {"lease": lease, "well": {"type": "disposal"}},
        "arcs": [{"from": "lease", "to": "well"}],
        "rules": {"takeaway": {"type": "limit", "series": "oil", "at_most": [6, 10]}},
    }
    flows = [document["arcs"][0] | {"period": t, "volume": v} for t, v in [(1, 60), (2, 100)]]
    shut_in = [{"node": "lease", "well": None, "period": 1, "share": 0.4}]
    return {"document": document, "plan": {"flows": flows, "shut_in": shut_in}}


@pytest.mark.parametrize(("after", "comes"), [(3, 4), (1, 3)])
def test_a_shut_in_by_arithmetic(after, comes):
    case = choked()
    change(case, "document.nodes.lease.shut_in.after", after)
    by_month = {1: 6 * (300 - 40), 2: 10 * (300 - 40), comes: 2 * (225 - 40) - 20 * 8}
    outcome = simulate(**case)
    assert outcome.faults == []
    assert outcome.objective["value"] == pytest.approx(
        sum(amount / 1.1 ** ((month - 0.5) / 12) for month, amount in by_month.items())
    )


@pytest.mark.parametrize(
    ("path", "value", "fault"),
    [
        ("plan.shut_in.0.share", 0.39, "produced water"),
        ("plan.shut_in.0.share", 0.39, "takeaway"),
        ("plan.shut_in.0.period", 2, "max_share"),
        ("plan.shut_in.0.node", "well", "cannot shut in"),
        ("plan.shut_in.0.well", "x", "cannot shut in"),
    ],
)
def test_the_rules_of_shut_ins(path, value, fault):
    case = choked()
    change(case, path, value)
    assert fault in faults(**case)
