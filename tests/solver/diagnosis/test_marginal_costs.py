"""The marginal cost of water, against what solving a changed field really costs."""

import copy
import math
import random

import pytest
from support import HAVERLY, MARCELLUS, plant_or_well, stored_plan

import shalewater
from shalewater import api
from shalewater.plan.verify import PlanCheck
from shalewater.solver.budget import Budget
from shalewater.solver.diagnosis.sensitivity import analyse_sensitivity

STEP = 0.5  # in m³


def solved(field, **changes):
    return shalewater.solve(shalewater.load(field, overrides=changes), workers=1, gap=1e-9)


def costs(plan):
    rows = plan.table("marginal_costs").itertuples()
    return {(row.node, row.port, row.period): (row.supply, row.removal) for row in rows}


def cost_of(field, plan):
    """Return what each m³ of the step costs, by a real solve of the field that has it."""
    try:
        return (plan.value - solved(field).value) / STEP
    except shalewater.InfeasibleError:
        return math.inf


def with_more(field, node, period, step):
    field = copy.deepcopy(field)
    field["nodes"][node]["volume"][period - 1] += step
    return field


def with_tap(field, node, period, tap):
    """Add a node that takes a step from `node`, or that sends one to it."""
    field, volume = copy.deepcopy(field), [0] * field["horizon"]["periods"]
    volume[period - 1] = STEP
    field["nodes"]["tap"] = {**tap, "volume": volume}
    ends = (node, "tap.fresh") if tap["type"] == "demand" else ("tap", node)
    field["arcs"].append(dict(zip(("from", "to"), ends, strict=True)))
    return field


def round_field(seed):
    """Its volumes are all multiples of 10, so that many limits are met exactly, and together."""
    draw = random.Random(seed)

    def tens(*choices):
        return [10 * draw.choice(choices) for _ in range(2)]

    return {
        "format": 1,
        "horizon": {"periods": 2},
        "nodes": {
            "wells": {"type": "produced_water", "volume": tens(2, 3)},
            "river": {"type": "source", "cost": 2, "eco_cost": 0.5, "capacity": tens(0, 1)},
            "main": {"type": "source", "cost": 9},
            "pond": {"type": "storage", "capacity": 10, "cost": 0.25},
            "pad": {"type": "demand", "volume": tens(1, 3, 4), "reuse_cost": 1},
            "near": {"type": "disposal", "cost": 5, "capacity": tens(0, 1)},
            "far": {"type": "disposal", "cost": 20},
        },
        "arcs": [
            {"from": ["river", "main"], "to": "pad.fresh", "cost": 1},
            {"from": "wells", "to": ["pond", "near", "far"], "cost": 0.5},
            {"from": "pond", "to": "pad.impaired"},
        ],
    }


@pytest.mark.parametrize("seed", [2, 11])
def test_each_side_is_the_finite_difference_in_a_degenerate_field(seed):
    plan = solved(field := round_field(seed))
    found = costs(plan)
    assert any(abs(supply + removal) > 1 for supply, removal in found.values())
    for (node, port, t), (supply, removal) in found.items():
        if node in ("pad", "wells"):
            step = STEP if node == "pad" else -STEP
            assert supply == pytest.approx(cost_of(with_more(field, node, t, step), plan))
            assert removal == pytest.approx(cost_of(with_more(field, node, t, -step), plan))
        elif port == "out":
            tapped = with_tap(field, node, t, {"type": "demand"})
            assert supply == pytest.approx(cost_of(tapped, plan))
        else:
            tapped = with_tap(field, node, t, {"type": "produced_water"})
            assert removal == pytest.approx(cost_of(tapped, plan))


def test_water_from_a_blend_has_its_quality():
    """The pool has only as much sweet water as there is, and a buyer limits its salt."""
    field = {
        "format": 1,
        "horizon": {"periods": 1},
        "nodes": {
            "sweet": {"type": "source", "cost": 5, "capacity": 90},
            "salty": {"type": "produced_water", "volume": [100], "quality": {"tds": 100}},
            "pool": {"type": "junction"},
            "buyer": {"type": "discharge", "price": 10, "max_quality": {"tds": 40}},
            "pad": {"type": "demand", "volume": [20]},
            "well": {"type": "disposal", "cost": 3},
        },
        "arcs": [
            {"from": ["sweet", "salty"], "to": "pool"},
            {"from": "pool", "to": ["buyer", "pad.impaired"]},
            {"from": "salty", "to": "well"},
        ],
    }
    found = costs(plan := solved(field))
    drawn = cost_of(with_tap(field, "pool", 1, {"type": "demand"}), plan)
    assert found["pool", "out", 1][0] == pytest.approx(drawn, rel=1e-2) == 10
    drawn = cost_of(with_tap(field, "sweet", 1, {"type": "demand"}), plan)
    assert found["sweet", "out", 1][0] == pytest.approx(drawn, rel=1e-2)
    assert drawn == pytest.approx((10 + 0.4 * 3) / 0.6, rel=1e-2)


def test_the_integers_are_held_and_what_they_forbid_is_infinite(tmp_path):
    field = plant_or_well()
    assert costs(solved(field))["pad", "out", 1] == (-4, 10)  # the plant is full
    plan = solved(field, **{"nodes.well.capacity": 0})
    assert costs(plan)["pad", "out", 1] == (-4, math.inf)
    plan.report().save(tmp_path)
    assert "1,pad,out,-4,not possible" in (tmp_path / "marginal_costs.csv").read_text("utf-8")
    removal, marks = plan.report().figures["marginal_costs"].data
    assert (removal.z[0][0], marks.y[0], marks.marker.symbol[0]) == (4, 0, "x")


def test_a_delay_and_discounting_count():
    field = {
        "format": 1,
        "horizon": {"periods": 3, "step": "month"},
        "discount_rate": 0.5,
        "nodes": {
            "river": {"type": "source", "cost": [2, 3, 4]},
            "pad": {"type": "demand", "volume": [0, 0, 10]},
        },
        "arcs": [{"from": "river", "to": "pad.fresh", "delay": 1}],
    }
    plan = solved(field)
    assert set(found := costs(plan)) == {("river", "out", 2), ("pad", "in", 3)}
    more = cost_of(with_more(field, "pad", 3, STEP), plan)
    assert found["pad", "in", 3][0] == pytest.approx(more, rel=1e-3)
    assert 2.5 < more < 3


def test_a_source_under_a_binding_permit_gets_no_figure_that_ignores_it():
    field = round_field(1)
    changes = {"nodes.pad.volume": 100, "nodes.river.capacity": 500}
    permit = {"type": "limit", "series": "fresh water", "nodes": ["river"], "at_most": 20}
    found = costs(solved(field | {"rules": {"permit": permit}}, **changes))
    at_the_river = [pair for (node, _, _), pair in found.items() if node == "river"]
    assert at_the_river
    assert all(math.isnan(cost) for pair in at_the_river for cost in pair)
    assert found["pad", "in", 1] == (10, -10)


def test_a_plugins_nonlinear_cost_counts_at_its_node(sink):
    def rules(node, block, flow):
        node.spend("pumping", 1, 0.01 * flow**2)

    supply, removal = costs(solved(sink(rules)))["sink", "in", 1]
    assert (supply, removal) == pytest.approx((-3, 3), rel=1e-2)


def test_flows_that_are_no_longer_the_best_are_priced_as_the_best_would_be():
    plan = solved(field := round_field(1))
    cheaper = {"nodes.far.cost": 1}
    repriced = api.reprice(shalewater.load(field, overrides=cheaper), plan)
    assert costs(repriced)["wells", "out", 1] == costs(solved(field, **cheaper))["wells", "out", 1]


def test_a_spent_budget_gives_no_figures():
    plan = solved(HAVERLY).to_dict()
    found = analyse_sensitivity(PlanCheck(api.compile_field(HAVERLY)[1], plan), Budget(0))
    assert found.marginal_costs is None
    assert {price for row in found.limits for price in row["worth_by_period"]} == {None}


def test_marcellus_has_every_cost_and_none_that_could_be_exploited():
    field, rows = shalewater.load(MARCELLUS, scenario="case5"), stored_plan("marcellus_case5")
    check = PlanCheck(api.compile_field(field, rows)[1], rows)
    found = analyse_sensitivity(check, Budget(10, counts_work=True)).marginal_costs
    assert {"pad1_wells", "pad2_frac_tank", "source1"} <= {row["node"] for row in found}
    for row in found:
        for supply, removal in zip(row["supply"], row["removal"], strict=True):
            assert supply + removal > -1e-3  # else a m³ that is drawn and put back would earn


def test_the_past_of_a_replan_has_no_marginal_cost():
    field = shalewater.load(round_field(2))
    *_, plan = shalewater.replan(field, solved(round_field(2)), 2, workers=1).plans.values()
    assert {period for _, _, period in costs(api.reprice(field, plan))} == {2}
