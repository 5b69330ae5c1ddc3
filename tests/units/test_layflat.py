"""Lay-flat hose: a fleet on an arc."""

import pytest

import shalewater as sw
from shalewater.model.compile import compile_model
from shalewater.solver.subproblem.neighbourhoods import Neighbourhoods

ARC = "river.out -> frac.fresh by hose"
ONCE = {"work": 1, "workers": 1, "gap": 1e-7}


def field(volume=(70_000, 40_000, 0, 40_000), arc=None, **keys):
    """A line costs 500 a week, and 10,000 to lay."""
    hose = {"type": "layflat", "capacity": 50_000, "lease_cost": 100, "install_cost": 2000}
    return {
        "format": 1,
        "horizon": {"periods": len(volume)},
        "transport": {"hose": hose | keys},
        "nodes": {"river": {"type": "source"}, "frac": {"type": "demand", "volume": list(volume)}},
        "arcs": [
            {"from": "river", "to": "frac.fresh", "mode": "hose", "distance": 5, **(arc or {})}
        ],
    }


def counts(plan):
    return {row["period"]: row["count"] for row in plan.to_dict()["equipment"]}


@pytest.mark.parametrize(
    ("keys", "lines", "cost"),
    [
        ({}, {1: 2, 2: 1, 3: 1, 4: 1}, 22_500),
        ({"install_cost": 50}, {1: 2, 2: 1, 4: 1}, 2_750),
        ({"cost": 0.01, "eco_cost": 0.002}, {1: 2, 2: 1, 3: 1, 4: 1}, 31_500),
        (
            {
                "capacity": "45000 bbl/day",
                "lease_cost": "16.09344 USD/mi/day",
                "install_cost": "0.6096 USD/ft",
            },
            {1: 2, 2: 1, 3: 1, 4: 1},
            21_750,
        ),
    ],
)
def test_lines_are_rented_and_paid_for_at_each_laying(keys, lines, cost):
    plan = sw.solve(field(**keys), **ONCE)
    assert (counts(plan), plan.value, plan.status) == (lines, pytest.approx(-cost), "optimal")


def test_too_few_lines_are_named_as_the_reason():
    with pytest.raises(
        sw.InfeasibleError, match=r"hose capacity .* 20,000 m3.* most allowed .*\(1\)"
    ):
        sw.solve(field(max_lines=1), **ONCE)
    assert sw.solve(field(arc={"max_lines": 2}, max_lines=1), **ONCE).value == -22_500


def test_the_arcs_of_a_line_share_their_hoses():
    document = field([0, 0])
    document["nodes"] = {
        "a": {"type": "junction"},
        "b": {"type": "junction"},
        "brine": {"type": "produced_water", "volume": [40_000, 0]},
        "later": {"type": "produced_water", "volume": [0, 40_000]},
        "east": {"type": "disposal", "capacity": [40_000, 0]},
        "west": {"type": "disposal", "capacity": [0, 40_000]},
    }
    ends = [("brine", "a"), ("b", "east"), ("later", "b"), ("a", "west")]
    document["arcs"] = [{"from": tail, "to": head} for tail, head in ends]
    document["arcs"].append(
        {"from": "b", "to": "a", "mode": "hose", "distance": 5, "two_way": True}
    )
    assert sw.solve(document, **ONCE).value == pytest.approx(-11_000)


def test_hoses_are_verified_and_reported():
    plan = sw.solve(field(), **ONCE)
    report = plan.report()
    assert report.tables["equipment"].to_numpy().tolist()[0] == [1, ARC, "hose", 2]
    assert [trace.y[0] for trace in report.figures["equipment"].data] == [2]
    short = plan.to_dict()
    short["equipment"][0]["count"] = 1
    (violation,) = sw.verify(field(), short).violations
    assert (violation.node, violation.rule, violation.amount) == (ARC, "hose capacity", 20_000)


def test_replan_starts_from_the_lines_that_are_down():
    old, busier = sw.solve(field(), **ONCE), field([70_000, 40_000, 0, 90_000])
    assert sw.replan(busier, old, 3, **ONCE).plans["new"].value == pytest.approx(-33_000)
    seen = {"arcs": {ARC: {"count": 2}}}
    new = sw.replan(busier, old, 3, actuals=seen, **ONCE).plans["new"]
    assert (counts(new), new.value) == (dict.fromkeys((1, 2, 3, 4), 2), pytest.approx(-23_500))
    with pytest.raises(sw.InputError, match="there is no fleet on 'river'"):
        sw.replan(busier, old, 3, actuals={"arcs": {"river": {"count": 2}}}, **ONCE)


def test_each_pad_is_polished_with_its_own_hose():
    document = field()
    document["nodes"]["other"] = document["nodes"]["frac"]
    document["arcs"].append(document["arcs"][0] | {"to": "other.fresh"})
    places = Neighbourhoods(program := compile_model(sw.build(document)))
    free = [
        places.within([place])[program.counts].all(axis=1).tolist() for place in places.equipped
    ]
    assert free == [[True, False], [False, True]]
