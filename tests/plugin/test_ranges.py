"""A range that a plugin declares too narrow gives no false concentration and no false bound."""

import pyomo.environ as pyo
import pytest

import shalewater
from shalewater.model.build import Model, unproved_claims, warnings_of
from shalewater.plugin import AS_FED, PURE, Range, Stream, Unit
from shalewater.testing import ContractError, check_unit


def unit(build, declared=AS_FED):
    ports = {"type": "mine", "inlets": ["in"], "outlets": {"out": declared}}
    return type("Mine", (Unit,), {**ports, "build": lambda self, node: build(node)})


def field(limit, tds=50_000):
    return {
        "format": 1,
        "horizon": {"periods": 2},
        "nodes": {
            "pad": {"type": "produced_water", "volume": [1000, 0], "quality": {"tds": tds}},
            "unit": {"type": "mine"},
            "well": {"type": "disposal", "cost": 10, "max_quality": {"tds": limit}},
            "far": {"type": "disposal", "cost": 100},
        },
        "arcs": [{"from": "pad", "to": ["unit", "far"]}, {"from": "unit", "to": ["well", "far"]}],
    }


def boiling(node, send=None):
    """Up to half of the feed may boil off."""
    boiled = node.variable("boiled")
    for t in node.periods:
        feed = node.feed("in", t)
        node.require("boiling", t, boiled[t] <= 0.5 * feed.volume)
        node.lose("steam", t, Stream(boiled[t]))
        (send or (lambda t, left: node.send("out", t, left)))(t, feed - Stream(boiled[t]))


def boiling_store(node):
    store = node.store("out")
    boiling(node, lambda t, left: store.release(t, store.opening(t) + left))
    node.require("ends empty", node.periods[-1], store.level(node.periods[-1]) == 0)


def filtering(node):
    for t in node.periods:
        feed = node.feed("in", t)
        node.send("out", t, feed.part(1, {"tds": 0.1}))
        node.lose("cake", t, feed.part(0, {"tds": 0.9}))


def salty_store(node):
    store = node.store("out", initial=Stream.at(1000, {"tds": 100_000}))
    for t in node.periods:
        store.release(t, store.opening(t) + node.feed("in", t))
    node.require("ends empty", node.periods[-1], store.level(node.periods[-1]) == 0)


def curved(node):
    """Up to a half of the feed boils off, and more of a large one."""
    for t in node.periods:
        feed = node.feed("in", t)
        steam = Stream(0.5 * feed.volume * (1 - pyo.exp(-feed.volume / 100)))
        node.lose("steam", t, steam)
        node.send("out", t, feed - steam)


def scaled(low, high):
    return lambda self, feed: {k: Range(low * c.low, high * c.high) for k, c in feed.items()}


@pytest.mark.parametrize("tds", [50_000, [50_000, 40_000]])
@pytest.mark.parametrize(
    ("build", "declared", "limit", "best"),
    [
        (boiling, AS_FED, 62_500, -8000),
        (boiling, scaled(1, 1.1), 62_500, -8000),
        (boiling, lambda self, feed: {"tds": Range(0, 55_000)}, 62_500, -8000),
        (boiling_store, AS_FED, 62_500, -8000),
        (filtering, AS_FED, 6000, -10_000),
        (filtering, PURE, 4000, -100_000),
        (salty_store, AS_FED, 62_500, -200_000),
    ],
)
def test_the_equations_count_and_the_plan_says_so(register, tds, build, declared, limit, best):
    register(unit(build, declared))
    plan = shalewater.solve(field(limit, tds), workers=1, work=0.3)
    assert plan.value == pytest.approx(best, abs=1)
    assert plan.bound >= best - 1
    assert "outside its declared range" in plan.to_dict()["run"]["warnings"][0]


def test_verify_sees_the_true_concentration(register):
    register(unit(boiling))
    flows = [("pad", "unit", 1000), ("unit", "well", 500)]
    rows = {
        "schedule": [],
        "equipment": [],
        "flows": [{"from": a, "to": b, "period": 1, "volume": v} for a, b, v in flows],
        "variables": [{"node": "unit", "name": "boiled", "period": 1, "value": 500}],
    }
    (violation,) = shalewater.verify(field(62_500), rows).violations
    assert (violation.rule, violation.amount) == ("max_quality of tds", pytest.approx(37_500))
    # Where the search for such flows finds none, the range is a rule.
    trusting = Model(shalewater.load(field(62_500)))
    (violation,) = shalewater.verify(trusting, rows).violations
    assert violation.rule == "high end of the declared range of tds at out"


@pytest.mark.parametrize(
    ("build", "declared"),
    [
        (boiling, AS_FED),
        (boiling_store, scaled(1, 1.5)),
        (filtering, PURE),
        (filtering, AS_FED),
        (salty_store, AS_FED),
        (curved, scaled(1, 1.5)),
    ],
)
def test_the_contract_and_the_model_find_a_narrow_range(register, build, declared):
    with pytest.raises(ContractError, match=r"tds at 'out' can .* outside its declared range"):
        check_unit(mine := unit(build, declared), periods=2)
    register(mine)
    assert warnings_of(shalewater.build(field(62_500)))


@pytest.mark.parametrize(
    ("build", "declared", "rules"),
    [
        (filtering, scaled(0.1, 0.1), 0),
        (boiling, scaled(1, 2), 1),
        (boiling_store, scaled(1, 2), 1),
        (curved, scaled(1, 2), 2),
    ],
)
def test_a_true_range_is_kept(register, build, declared, rules):
    register(unit(build, declared))
    model = shalewater.build(field(62_500, [50_000, 40_000]))
    assert (warnings_of(model), len(unproved_claims(model))) == ([], rules)
