from pathlib import Path

import pytest
import shalewater_reverse_osmosis as plugin

import shalewater
from shalewater.testing import check_unit

EXAMPLE = Path(__file__).parents[1] / "example.yaml"

shalewater.register(plugin)


def solve(scenario=None):
    plan = shalewater.solve(shalewater.load(EXAMPLE, scenario=scenario), gap=1e-6)
    assert plan.status == "optimal"
    return plan


def test_the_contract():
    keys = {"recovery": 0.5, "rejection": 0.95, "max_feed_tds": 70000, "skid_capacity": 400}
    check_unit(plugin.ReverseOsmosis, keys, feed={"tds": (20000, 60000), "barium": (10, 900)})


def test_it_is_picked_for_brackish_flowback():
    plan = solve()
    # 2,000 m³ at 3 USD, two skids, and 1,000 m³ of concentrate injected at 20.
    assert plan.value == pytest.approx(-(2000 * 3 + 2 * 1000 + 1000 * 20))
    assert plan.table("flows").query("to == 'creek.in'")["tds"].item() == pytest.approx(300)


@pytest.mark.parametrize("scenario", ["too_salty", "leaky_membrane"])
def test_it_is_left_out_when_its_feed_or_its_permeate_is_too_salty(scenario):
    assert solve(scenario).value == pytest.approx(-2000 * 20)


def test_marcellus_solves_with_it_on_every_pad():
    field = shalewater.load(EXAMPLE.with_name("marcellus.yaml"))
    assert [kind for _, kind in field.graph.nodes("type")].count("reverse_osmosis") == 3
    plan = shalewater.solve(field, work=3)
    assert shalewater.verify(field, plan).holds
    assert plan.value > 1_500_000  # the study's best is about 1,650,000, and this only adds options
