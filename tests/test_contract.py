"""Every built-in unit keeps the contract, and the check catches units that do not."""

import pytest

from shalewater.plugin import AS_FED, Number, Stream, Unit
from shalewater.testing import ContractError, check_unit
from shalewater.units import shalewater_units

TANK = {"tank_volume": 60, "max_tanks": 30, "lease_cost": 70, "install_cost": 1500}
DESALINATION = {"unit_capacity": 400, "brine_tds": 300000, "cost": 6, "lease_cost": 400}
WELL = {"water_demand": 900, "frac_time": 1, "flowback": [300, 90], "quality": {"tds": [9000, 8e4]}}
SIZES = {"a": {"capacity": 400, "capital": 100}, "b": {"capacity": 900, "capital": 300}}
PARAMETERS = {
    "cwt": {"recovery": 0.8, "cost": 42},
    "demand": {"volume": 600, "tank": 200},
    "beneficial_reuse": {"min_delivery": 300, "capacity": 800},
    "produced_water": {"volume": [500, 0, 20, 90], "quality": {"tds": [1e5, 0, 2e5, 9e4]}},
    "storage": {"initial_level": 300, "initial_quality": {"tds": 2e5}, "sizes": SIZES},
    "treatment": {"recovery": 0.6, "removal": {"tds": 0.9}, "sizes": SIZES},
    "frac_tank": TANK,
    "freshwater_tank": TANK,
    "impoundment": {"volume": 500, "build_cost": 4},
    "mee_mvr": DESALINATION,
    "msmd": DESALINATION,
    "pretreatment": {"recovery": 0.97, "reuse_cost": 1},
    "source": {"capacity": 800, "quality": {"tds": [100, 200, 300, 400]}},
    "wellpad": {"drilling_cost": 1000, "wells": {"a": WELL, "b": WELL}},
}


@pytest.mark.parametrize("unit", shalewater_units(), ids=lambda unit: unit.type)
def test_a_built_in_unit_passes(unit):
    check_unit(unit, PARAMETERS.get(unit.type), feed={"tds": (2e4, 6e4), "barium": (900, 10)})


def faulty(step, **attributes):
    def build(self, node):
        for t in node.periods:
            step(node, t, node.feed("in", t))

    ports = {"type": "faulty", "inlets": ["in"], "outlets": {"out": AS_FED}}
    return type("Faulty", (Unit,), {**ports, "build": build, **attributes})


def concentrating(node, t, feed):
    node.send("out", t, feed.part(0.5, {"tds": 1}))
    node.lose("vapour", t, Stream(0.5 * feed.volume))


def charging(node, t, feed):
    node.send("out", t, feed)
    node.spend("standing charge", t, 5)


@pytest.mark.parametrize(
    ("unit", "told"),
    [
        (
            faulty(lambda node, t, feed: node.send("out", t, feed.part(0.9))),
            "water is not conserved",
        ),
        (
            faulty(lambda node, t, feed: node.send("out", t, feed.part(1, {"tds": 0.9}))),
            "tds is not conserved|outside its declared range",
        ),
        (faulty(concentrating), "outside its declared range"),
        (faulty(charging), "while idle it has a cost of 20 USD"),
        (
            faulty(lambda node, t, feed: node.send("out", t, feed), size=Number("", "", default=1)),
            "(?s)'size' has no description.*'size' has no unit",
        ),
    ],
)
def test_a_faulty_unit_fails(unit, told):
    with pytest.raises(ContractError, match=told):
        check_unit(unit)
