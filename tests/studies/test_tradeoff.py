"""Pareto fronts, on cases small enough to work out on paper."""

import numpy as np
import pytest
from support import plant_or_well

import shalewater


def sources():
    """100 m³ come from a near river, or at a higher price from reclaimed water further off."""
    return {
        "format": 1,
        "horizon": {"periods": 1},
        "transport": {"truck": {"truck_load": 10}},
        "nodes": {
            "river": {"type": "source", "cost": 1, "eco_cost": 3},
            "lake": {"type": "source", "cost": 1, "eco_cost": 2, "capacity": 20},
            "main": {"type": "source", "cost": 2, "capacity": 40},
            "tanker": {"type": "source", "cost": 9, "capacity": 20},
            "frac": {"type": "demand", "volume": 100},
        },
        "arcs": [
            {"from": ["river", "lake"], "to": "frac.fresh", "mode": "truck", "distance": 5},
            {"from": ["main", "tanker"], "to": "frac.fresh"},
        ],
    }


def test_the_front_against_eco_cost(cli, browse, tmp_path):
    study = shalewater.tradeoff(sources(), points=6, gap=0, out=tmp_path)
    # The lake is no dearer, so the first point has it. The main saves 3 for 1, the tanker for 8.
    burdens, profits = (study.table[f"{name} (USD)"] for name in ("eco-cost", "economic profit"))
    assert (burdens[0], burdens[5]) == pytest.approx((280, 100), abs=0.02)
    expected = np.interp(burdens, [100, 160, 280], [-300, -140, -100])
    assert profits.tolist() == pytest.approx(expected, abs=0.02)
    last = study.plans[study.table["plan"].iloc[-1]]
    assert (last.bound, last.status, shalewater.verify(sources(), last).holds) == (
        None,
        "feasible",
        True,
    )
    with browse(tmp_path / "tradeoff.html") as page:
        assert page.locator("#chart-front .point").count() == 6


def test_the_fronts_against_trucking_and_fresh_water():
    table = shalewater.tradeoff(sources(), "truck-km", points=3, gap=0).table
    assert table["trucking (truck-km)"].tolist() == pytest.approx([50, 35, 20], abs=0.01)
    assert table["economic profit (USD)"].tolist() == pytest.approx([-100, -130, -300], abs=0.05)
    assert "No trade-off" in shalewater.tradeoff(sources(), "fresh-water").findings[0]


def test_limits_that_give_the_same_plan_give_one_point():
    """The well has an eco-cost and the plant none, and once the plant is built it takes all."""
    changes = {"nodes.well.cost": 5, "nodes.well.eco_cost": 1}
    table = shalewater.tradeoff(shalewater.load(plant_or_well(), overrides=changes), points=4).table
    front = table[["eco-cost (USD)", "economic profit (USD)"]].to_numpy().tolist()
    assert front == [pytest.approx([100, -500], abs=0.01), pytest.approx([0, -700], abs=0.01)]
