"""The shadow prices of the limits that bind."""

import pytest

import shalewater


def market(**changes):
    """Sweet water at 5 is blended with salty water at 1, to 40 mg/L, and sold at 10."""
    document = {
        "format": 1,
        "horizon": {"periods": 2},
        "nodes": {
            "sweet": {"type": "source", "cost": 5},
            "salty": {"type": "source", "cost": 1, "quality": {"tds": 100}},
            "buyer": {"type": "discharge", "price": 10, "capacity": 50, "max_quality": {"tds": 40}},
        },
        "arcs": [{"from": "sweet", "to": "buyer"}, {"from": "salty", "to": "buyer"}],
    }
    limits = shalewater.solve(shalewater.load(document, overrides=changes), workers=1).to_dict()
    return {(row["node"], row["rule"]): (row["periods"], row["worth"]) for row in limits["limits"]}


def test_a_shadow_price_sums_the_periods_in_which_the_limit_binds():
    assert market() == {
        ("buyer", "capacity"): ([1, 2], pytest.approx(2 * (10 - 0.6 * 5 - 0.4 * 1))),
        ("buyer", "max_quality of tds"): ([1, 2], pytest.approx(2 * 50 * (5 - 1) / 100)),
    }


def test_a_limit_that_another_backs_up_has_a_shadow_price_of_zero():
    """The duals would credit one of the two with the whole gain."""
    limits = market(**{"nodes.sweet.capacity": [30, 99], "arcs.1.capacity": [30, 99]})
    assert limits["sweet", "capacity"] == limits["sweet.out -> buyer.in", "capacity"] == ([1], 0)
    assert limits["buyer", "capacity"] == ([1, 2], pytest.approx(6.6))


def test_a_limit_that_cannot_be_eased_alone_promises_nothing():
    closed = {"type": "beneficial_reuse", "credit": 9, "capacity": 0, "min_delivery": 600}
    assert market(**{"nodes.buyer": closed}) == {}


def pond(**changes):
    """A pad needs 100 m³ in week 3. A river at 1 flows only in week 1, and a main costs 9."""
    document = {
        "format": 1,
        "horizon": {"periods": 3, "step": "week", "start": "2026-01-05"},
        "nodes": {
            "river": {"type": "source", "cost": 1, "capacity": [500, 0, 0]},
            "main": {"type": "source", "cost": 9},
            "pond": {"type": "storage", "capacity": [60, 60, 60]},
            "pad": {"type": "demand", "volume": [0, 0, 100]},
        },
        "arcs": [{"from": "river", "to": "pond"}, {"from": ["pond", "main"], "to": "pad.fresh"}],
    }
    return shalewater.solve(shalewater.load(document, overrides=changes), workers=1)


def test_the_price_in_each_period_is_what_solving_again_gains():
    plan = pond()
    prices = plan.table("shadow_prices").set_index(["node", "period"])["worth"]
    assert prices.to_dict() == {("river", 2): 0, ("river", 3): 8, ("pond", 1): 0, ("pond", 2): 0}
    for (node, period), price in prices.items():
        capacity = {"river": [500, 0, 0], "pond": [60, 60, 60]}[node]
        capacity[period - 1] += 1
        assert pond(**{f"nodes.{node}.capacity": capacity}).value - plan.value == price
    # More room helps only if it lasts, so the periods' prices do not add up to that of the rule.
    (room,) = (row for row in plan.to_dict()["limits"] if row["node"] == "pond")
    assert room["worth"] == pond(**{"nodes.pond.capacity": 61}).value - plan.value == 8


def test_the_tables_have_the_readers_units_and_dates(tmp_path):
    plan = pond()
    row = plan.table("shadow_prices", units="field").query("worth > 0").iloc[0]
    assert (row["unit"], str(row["date"].date())) == ("bbl", "2026-01-19")
    assert row["worth"] == pytest.approx(8 * 0.158987, rel=1e-5)
    plan.report(units="field").save(tmp_path)
    written = (tmp_path / "shadow_prices.csv").read_text(encoding="utf-8")
    assert "3,2026-01-19,river,capacity,bbl,1.27189" in written


def test_a_plan_of_an_earlier_version_has_no_prices_by_period():
    data = pond(**{"nodes.river.capacity": [500, 0, 1]}).to_dict()
    del data["marginal_costs"]
    for row in data["limits"]:
        del row["worth_by_period"]
    plan = shalewater.read_plan(data)
    assert plan.table("shadow_prices")["worth"].isna().tolist() == [True] * 4
    assert plan.table("marginal_costs").empty
    assert "marginal_costs" not in plan.report().figures
