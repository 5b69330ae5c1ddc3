"""A plugin may divide by a volume."""

import math

import pyomo.environ as pyo
import pytest

import shalewater
from shalewater.plugin import Unit

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def field(register, cost, volumes):
    """Water goes to a plugin that charges `cost(feed)`, or down a well at 10 USD."""

    def build(self, node):
        for t in node.periods:
            node.lose("disposed", t, feed := node.feed("in", t))
            node.spend("fee", t, cost(feed))

    register(type("Plant", (Unit,), {"type": "plant", "inlets": ["in"], "build": build}))
    salt = {"tds": [50_000, 150_000]}
    return {
        "format": 1,
        "horizon": {"periods": 2},
        "nodes": {
            "pad": {"type": "produced_water", "volume": volumes, "quality": salt},
            "plant": {"type": "plant"},
            "well": {"type": "disposal", "cost": 10},
        },
        "arcs": [{"from": "pad", "to": ["plant", "well"]}],
    }


def by_salinity(feed):
    return feed.volume * pyo.exp(feed.load["tds"] / feed.volume / 50_000)


@pytest.mark.parametrize(
    ("cost", "volumes", "best"),
    [
        (by_salinity, [100, 0], -100 * math.e),
        (by_salinity, [100, 100], -100 * math.e - 1000),
        # The plant is best left dry in period 2, though any trickle would cost 1,500 USD.
        (lambda feed: feed.load["tds"] / feed.volume / 100, [100, 100], -1500),
        (lambda feed: 400 / (1 + feed.volume), [99, 0], -404),
        (lambda feed: 400 / feed.volume, [100, 50], -12),
    ],
)
def test_a_division_is_solved(register, cost, volumes, best):
    plan = shalewater.solve(field(register, cost, volumes), workers=1, time_limit=30)
    assert plan.value == pytest.approx(best, abs=0.2)
    assert plan.status == "optimal"


@pytest.mark.parametrize(
    ("cost", "told"),
    [
        (lambda feed: 400 / feed.volume, "divides by 0"),
        (lambda feed: feed.load["tds"] * feed.volume**-1, "divides by 0"),
        (lambda feed: pyo.log(feed.volume), "log has no value"),
    ],
)
def test_a_term_that_no_plan_can_define_is_refused_at_its_line(register, cost, told):
    with pytest.raises(shalewater.PluginError, match=rf"test_divisions.py:\d+.*{told}.* period 2"):
        shalewater.solve(field(register, cost, [100, 0]), workers=1)
