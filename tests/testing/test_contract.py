"""Every built-in type keeps the contract, and the checks catch plugins that do not."""

import pytest
from support import plant_or_well

from shalewater.plugin import AS_FED, Mode, Number, Record, Rule, Stream, Unit
from shalewater.testing import ContractError, check_mode, check_rule, check_unit
from shalewater.units import shalewater_modes, shalewater_rules, shalewater_units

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


def owing(node, t, feed):
    """Its cost is 0 where all variables are, but its rule does not let them be."""
    short = node.variable(f"short {t}")[t]
    node.send("out", t, feed)
    node.require("commitment", t, feed.volume + short >= 10)
    node.spend("shortfall", t, 2 * short)


def shifting(by):
    def step(node, t, feed):
        node.send("out", t, node.feed("in", t - by) if t - by in node.periods else feed.part(0))

    return step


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
        (faulty(owing), "while idle it has a cost of 80 USD in 'shortfall'"),
        (faulty(shifting(1)), "water is not conserved: by the end of period 4"),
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


def test_a_stated_idle_cost_passes():
    check_unit(faulty(owing), idle_cost=80)


class Lagoon(Unit):
    type, inlets, outlets = "lagoon", ["in"], {"out": AS_FED}

    def build(self, node):
        for t, settled in node.delayed({t: node.feed("in", t) for t in node.periods}, 2).items():
            node.send("out", t, settled)


def test_a_unit_may_hold_water_in_transit():
    check_unit(Lagoon)


MODES = {
    "hourly_truck": ({"truck_load": 20}, {"hours": 2, "hourly_cost": 90}),
    "layflat": ({"capacity": 400, "lease_cost": 5, "install_cost": 50}, {}),
    "pipeline": ({"cost": 0.01}, {"sizes": SIZES, "one_way_a_period": True}),
}
RULES = {
    "intake": {"node": "well", "at_most": 60},
    "limit": {"series": "disposed", "at_most": 60},
    "build": {"where": "plant"},
    "one_of": {"nodes": ["plant"]},
}


@pytest.mark.parametrize("mode", shalewater_modes(), ids=lambda mode: mode.type)
def test_a_built_in_mode_passes(mode):
    parameters, arc = MODES[mode.type]
    check_mode(mode, parameters, arc=arc)


@pytest.mark.parametrize("rule", shalewater_rules(), ids=lambda rule: rule.type)
def test_a_built_in_rule_passes(rule):
    check_rule(rule, RULES[rule.type], field=plant_or_well())


def test_a_faulty_mode_fails_even_by_check_unit():
    class Keys(Record):
        bore = Number("", "Width", default=1)

    class Toll(Mode):
        type, arc_keys, built = "toll", Keys, 0

        def build(self, link):
            self.built += 1
            link.spend("toll", 1, 7 + self.built * link.flow(1))
            for t in link.periods if link.opposite else ():
                link.require("shut", t, link.flow(t) <= 0)

    told = "(?s)'bore' has no unit.*another model.*cost of 7 USD.*of a line, no water flowed"
    with pytest.raises(ContractError, match=told):
        check_unit(Toll)


@pytest.mark.parametrize(
    ("build", "told"),
    [
        (lambda self, field: None, "it states nothing here"),
        (lambda self, field: field.spend("fee", 1, 9), "while idle it has a cost of 9 USD"),
        (
            lambda self, field: field.require("quota", 1, field.arcs[0].flow(1) >= 5000),
            "(?s)with it in the field.*quota falls short",
        ),
    ],
)
def test_a_faulty_rule_fails(build, told):
    with pytest.raises(ContractError, match=told):
        check_rule(type("Faulty", (Rule,), {"type": "faulty", "build": build}))


def test_the_wrong_check_names_the_right_one():
    with pytest.raises(TypeError, match="use check_unit"):
        check_rule(Lagoon)
