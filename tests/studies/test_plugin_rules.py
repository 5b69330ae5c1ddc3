"""The studies honour what a plugin states in plain Pyomo."""

import pyomo.environ as pyo
import pytest
from pyomo import gdp

import shalewater as sw


def uncertain(field, path, factor):
    entry = {"path": path, "distribution": "discrete", "values": [factor]}
    return field | {"uncertainty": {"it": entry}}


def stressed(field, plan, path, factor):
    return sw.stress(uncertain(field, path, factor), plan, futures=1, workers=1).table["value"][0]


def replanned(field, plan, period, **more):
    new = sw.replan(field, plan, period, gap=1e-7, workers=1, **more).plans["new"]
    assert sw.verify(field, new).objective.value == pytest.approx(new.value)
    return new


def tariffs(node, b, v):
    """A piecewise tariff and a minimum flow in each period, and a size that is bought once."""
    b.x, b.y = pyo.Var(node.periods, bounds=(0, 200)), pyo.Var(node.periods)
    points = {"pw_pts": [0, 20, 200], "f_rule": [0, 100, 118], "pw_constr_type": "EQ"}
    b.tariff = pyo.Piecewise(node.periods, b.y, b.x, **points)
    b.d = gdp.Disjunction(node.periods, rule=lambda _, t: [[b.x[t] == 0], [b.x[t] >= 60]])
    size, cost = node.decision("size", high=200), node.decision("cost")
    b.capital = pyo.Piecewise(cost, size, **points)
    node.spend("capital", 1, cost)
    whole = node.decision("whole")
    node.require("whole", None, whole == sum(b.x.values()))
    for t in node.periods:
        node.require("metered", t, b.x[t] == node.volume("in", t))
        node.require("size", t, b.x[t] <= size)
        node.spend("tariff", t, b.y[t])


def test_studies_hold_a_decision_and_work_out_what_follows_from_the_flows(sink):
    field = sink(tariffs, 3)
    plan = sw.solve(field, gap=1e-7, workers=1)
    assert plan.value == pytest.approx(-108 - 3 * 208)
    assert stressed(field, plan, "nodes.pad.volume", 0.5) == pytest.approx(-108 - 3 * 500)
    assert stressed(field, plan, "nodes.pad.volume", 0.8) == pytest.approx(-108 - 3 * 186)
    assert stressed(field, plan, "nodes.pad.volume", 2) == pytest.approx(-108 - 3 * 1208)
    assert replanned(field, plan, 2).value == pytest.approx(plan.value)
    less = sink(tariffs, 3, pad={"type": "produced_water", "volume": [10, 50, 80]})
    assert replanned(less, plan, 2).value == pytest.approx(-108 - 208 - 500 - 186)


def test_a_plugin_s_capital_keeps_its_price_once_spent(sink):
    def at(price):
        def rules(node, b, _):
            size, cost = node.decision("size"), node.decision("cost")
            node.require("cost", None, cost == price * size, unit="USD")
            node.spend("tank", 1, cost)
            node.spend("pump", 1, price * size)
            for t in node.periods:
                node.require("size", t, node.volume("in", t) <= size)

        return sink(rules, 3)

    plan = sw.solve(at(2), workers=1)
    plan = replanned(at(5), plan, 2)
    assert (plan.value, replanned(at(1), plan, 3).value) == pytest.approx((-700, -700))


def test_a_measured_level_may_pass_the_limit_that_the_forecast_proved(sink):
    def rules(node, b, _):
        b.d = gdp.Disjunction(expr=[[node.volume("in", 2) == 0], [node.volume("in", 2) >= 50]])
        node.require("shut", 1, node.volume("in", 1) == 0)

    field = sink(rules, 2, pond={"type": "storage"})
    field["arcs"] = [{"from": "pad", "to": "pond"}, {"from": "pond", "to": ["sink", "well"]}]
    plan = sw.solve(field, workers=1)
    new = replanned(field, plan, 2, actuals={"nodes": {"pond": {"level": 900}}})
    assert (plan.value, new.value) == pytest.approx((-200, -1000))


@pytest.mark.parametrize("raw", [False, True])
def test_stress_keeps_what_a_plugin_built_and_did_not_build(sink, raw):
    def rules(node, b, _):
        if raw:
            b.laid = pyo.Var(within=pyo.Binary)
        laid = b.laid if raw else node.decision("laid", high=1, integer=True)
        node.spend("hose", 1, 1000 * laid)
        for t in node.periods:
            node.require("size", t, node.volume("in", t) <= 100 * laid)

    field = sink(rules, 2)
    assert stressed(field, sw.solve(field, workers=1), "nodes.well.cost", 0.2) == -1200
    field = sink(rules, 2, well={"type": "disposal", "cost": 2})
    assert stressed(field, sw.solve(field, workers=1), "nodes.well.cost", 5) == -2000


def test_a_rule_that_spans_the_cut_stands(sink):
    def rules(node, b, _):
        on = node.variable("on", high=1, integer=True)
        node.require("least run", 1, on[2] + on[3] >= 2 * on[1], unit="periods")
        for t in node.periods:
            node.require("capacity", t, node.volume("in", t) <= 100 * on[t])
            node.spend("run", t, 50 * on[t])

    field = sink(rules, 4, pad={"type": "produced_water", "volume": [100, 0, 0, 0]})
    assert replanned(field, sw.solve(field, workers=1), 2).value == pytest.approx(-250)


def test_a_contract_whose_terms_the_past_has_missed_cannot_be_signed_now(sink):
    def rules(node, b, v):
        signed = node.decision("signed", high=1, integer=True)
        node.require("least", 1, v >= 150 * signed)
        node.earn("bonus", 2, 500 * signed)

    field = sink(rules, 2)
    assert replanned(field, sw.solve(field, workers=1), 2).value == pytest.approx(-200)
