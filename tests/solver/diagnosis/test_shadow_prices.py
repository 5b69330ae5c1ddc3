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
