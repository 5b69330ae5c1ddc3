"""Pipelines, plants and menus of sizes, on cases small enough to work out on paper."""

import pytest
from support import ROOT

import shalewater

SIZES = {
    "large": {"capacity": 300, "capital_per_km": 250},
    "small": {"capacity": 100, "capital_per_km": 100},
}


def field(nodes, arcs, periods=2, **more):
    transport = {"pipe": {"type": "pipeline"}, "truck": {"cost": 1}}
    horizon = {"periods": periods}
    return {
        "format": 1,
        "horizon": horizon,
        "transport": transport,
        "nodes": nodes,
        "arcs": arcs,
    } | more


def solved(document, **overrides):
    plan = shalewater.solve(shalewater.load(document, overrides=overrides), gap=0, workers=1)
    assert plan.status == "optimal"
    return plan


def built(plan):
    return {row["node"]: row["size"] for row in plan.to_dict()["built"]}


def to_a_well(volume):
    """10 km, by truck at 10 USD/m³, or by a pipe that has room for 50 m³ already."""
    route = {"from": "pad", "to": "well", "distance": 10}
    return field(
        {"pad": {"type": "produced_water", "volume": volume}, "well": {"type": "disposal"}},
        [route | {"mode": "truck"}, route | {"mode": "pipe", "existing": 50, "sizes": SIZES}],
    )


@pytest.mark.parametrize(
    ("volume", "sizes", "cost"),
    [
        (80, [], 2 * 30 * 10),
        (160, ["small"], 1000 + 2 * 10 * 10),
        (400, ["large"], 2500 + 2 * 50 * 10),
    ],
)
def test_one_size_of_pipe_is_laid_where_it_pays(volume, sizes, cost):
    plan = solved(to_a_well(volume))
    assert (list(built(plan).values()), plan.value) == (sizes, pytest.approx(-cost))


@pytest.mark.parametrize(
    ("capital", "share"),
    [
        ({"lifetime": 20, "discount_rate": 0.08, "years_charged": 1}, 0.1018522088),
        ({"lifetime": 4}, 14 / 365.25 / 4),
        ({"lifetime": "7 day"}, 1),
    ],
)
def test_capital_is_annualised(capital, share):
    assert solved(to_a_well(350), capital=capital).value == pytest.approx(-2500 * share, abs=1e-3)


def test_what_is_built_is_verified_and_reported(cli):
    document = to_a_well(160)
    plan = solved(document)
    pipe = "pad.out -> well.in by pipe"
    assert plan.report().tables["built"].to_numpy().tolist() == [
        [pipe, "small", 100, "m3/week", 1000]
    ]
    assert "to build" in [trace.name for trace in plan.report().figures["network"].data]

    def verdict(*sizes):
        rows = [{"node": pipe, "size": size} for size in sizes]
        return shalewater.verify(document, plan.to_dict() | {"built": rows})

    assert [(each.rule, each.amount) for each in verdict().violations] == [
        ("pipe capacity", 100)
    ] * 2
    assert verdict("large").objective.value == pytest.approx(-2700)
    assert verdict("large").built[0]["capital"] == 2500
    assert verdict("small", "large").violations[0].rule == "one size at most is built"
    assert verdict("huge").violations[0].rule == "there is no size 'huge' to build"


def crossing(**pipe):
    """Each end has a source and a buyer, and the pipe takes water to the far buyer."""
    nodes, arcs = {}, []
    for end in "ab":
        nodes |= {end: {"type": "source"}, f"{end}_buyer": {"type": "discharge", "price": 1}}
    nodes["b_buyer"]["price"] = [2, 0.5]
    for tail, head in ("ab", "ba"):
        arcs.append(
            {"from": tail, "to": f"{head}_buyer", "mode": "pipe", "line": "main", "capacity": 60}
        )
    arcs[0] |= {"existing": 100, **pipe}
    return field(nodes, arcs)


def test_the_two_ways_of_a_line_share_its_capacity():
    assert solved(crossing()).value == pytest.approx(60 * 2 + 40 + 60 + 40 * 0.5)
    assert solved(crossing(one_way_a_period=True)).value == pytest.approx(60 * 2 + 60)


def test_two_way_adds_the_arc_back():
    document = field(
        {
            "pad": {"type": "produced_water", "volume": [90, 0]},
            "hub": {"type": "junction"},
            "pond": {"type": "storage", "cost": 1},
            "frac": {"type": "demand", "volume": [0, 90]},
        },
        [
            {"from": "pad", "to": "hub"},
            {
                "from": "hub",
                "to": "pond",
                "mode": "pipe",
                "distance": 3,
                "sizes": SIZES,
                "two_way": True,
            },
            {"from": "hub", "to": "frac.impaired"},
        ],
    )
    assert solved(document).value == pytest.approx(-300 - 90)
    flat = shalewater.load(document).to_dict()
    assert shalewater.load(flat).to_dict() == flat
    with pytest.raises(shalewater.InfeasibleError, match="hub: capacity falls short by 20 m3"):
        solved(document, **{"nodes.hub.capacity": 80})


@pytest.mark.parametrize(("end", "sold"), [("empty", 140), ("initial", 40), ("free", 140)])
def test_storage_starts_with_its_water(end, sold):
    pond = {"initial_level": 100, "initial_quality": {"tds": 5000}, "capacity": 120, "end": end}
    document = field(
        {
            "pad": {"type": "produced_water", "volume": [40, 0], "quality": {"tds": 12000}},
            "pond": {"type": "storage", **pond},
            "farm": {"type": "beneficial_reuse", "credit": [1, 2]},
        },
        [{"from": "pad", "to": "pond"}, {"from": "pond", "to": "farm"}],
    )
    plan = solved(document)
    assert plan.value == pytest.approx(20 + 2 * (sold - 20))
    assert plan.table("flows").query("to == 'farm.in'")["tds"].tolist() == pytest.approx([7000] * 2)


def test_one_technology_is_picked_to_meet_a_limit():
    def plant(removal, capital):
        sizes = {"one": {"capacity": 60, "capital": capital}}
        return {"type": "treatment", "recovery": 0.5, "removal": {"tds": removal}, "sizes": sizes}

    document = field(
        {
            "pad": {"type": "produced_water", "volume": 100, "quality": {"tds": 1000}},
            "coarse": plant(0.5, 10),
            "fine": plant(0.9, 100),
            "farm": {"type": "beneficial_reuse", "credit": 20},
            "well": {
                "type": "disposal",
                "cost": 1,
                "sizes": {"new": {"capacity": 200, "capital": 7}},
            },
        },
        [
            {"from": "pad", "to": ["coarse", "fine", "well"]},
            {"from": ["coarse.treated", "fine.treated"], "to": "farm"},
            {"from": ["coarse.residual", "fine.residual"], "to": "well"},
        ],
        periods=1,
        rules={"site": {"type": "one_of", "nodes": ["coarse", "fine"]}},
        scenarios={"no_coarse": {"disable": ["coarse"]}},
    )
    plan = solved(document)
    assert (built(plan), plan.value) == (
        {"coarse": "one", "well": "new"},
        pytest.approx(600 - 70 - 17),
    )
    plan = solved(document, **{"nodes.farm.max_quality": {"tds": 200}})
    assert plan.value == pytest.approx(600 - 70 - 107)
    quality = plan.table("flows").set_index("from")["tds"]
    assert (quality["fine.treated"], quality["fine.residual"]) == pytest.approx((100, 1900))
    flat = shalewater.load(document, scenario="no_coarse").to_dict()
    assert ("coarse" in flat["nodes"], shalewater.verify(flat, plan).holds) == (False, True)


def test_a_delivery_is_nothing_or_at_least_the_least():
    farm = {"type": "beneficial_reuse", "credit": 3, "min_delivery": 50, "capacity": 70}
    document = field(
        {
            "pad": {"type": "produced_water", "volume": [40, 80]},
            "farm": farm,
            "well": {"type": "disposal", "cost": 1},
        },
        [{"from": "pad", "to": ["farm", "well"]}],
    )
    assert solved(document).value == pytest.approx(3 * 70 - 50)
    with pytest.raises(shalewater.InfeasibleError, match="farm: min_delivery falls short by 10"):
        solved(document, **{"nodes.farm.firm": True})


def test_a_pad_s_trucks_its_tank_and_an_optional_demand():
    document = field(
        {"river": {"type": "source"}, "frac": {"type": "demand", "volume": [0, 100], "tank": 25}},
        [
            {"from": "river", "to": "frac.fresh", "mode": "truck", "distance": 1},
            {"from": "river", "to": "frac.fresh", "cost": 5},
        ],
        rules={"gate": {"type": "intake", "node": "frac", "mode": "truck", "at_most": 60}},
    )
    assert solved(document).value == pytest.approx(-85 - 5 * 15)
    optional = {"nodes.frac.optional": True, "nodes.frac.price": 3}
    assert solved(document, **optional).value == pytest.approx(2 * 85)


@pytest.mark.parametrize(
    ("change", "told"),
    [
        ({"capital.discount_rate": 0.1}, "capital: needs a `lifetime`"),
        ({"rules.r": {"type": "one_of", "nodes": ["well"]}}, "nodes.1: 'well' has no `sizes`"),
        ({"rules.r": {"type": "intake", "node": "wel"}}, "there is no node 'wel'"),
        ({"arcs.*.line": "main"}, "must have just two arcs, of one mode"),
        ({"arcs.1.sizes": SIZES}, "arcs.1.sizes: unknown key"),
        ({"arcs.2.two_way": True}, r"well \(disposal\) has no outlet"),
        ({"nodes.well": {"type": "beneficial_reuse", "min_delivery": 5}}, "needs a capacity too"),
    ],
)
def test_faults_are_named(change, told):
    with pytest.raises(shalewater.InputError, match=told):
        shalewater.load(to_a_well(10), overrides=change)


def test_the_example_chooses_a_schedule_that_beats_a_fixed_one():
    example = ROOT / "superstructures" / "pipelines.yaml"
    fixed = shalewater.solve(shalewater.load(example, scenario="fixed_schedule"), gap=0.03)
    chosen = shalewater.solve(example, gap=0.08)
    assert chosen.value > fixed.bound
    assert any("by pipe" in where for where in built(chosen))
