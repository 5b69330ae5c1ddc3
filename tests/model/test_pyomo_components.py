"""What a plugin states in plain Pyomo is honoured, or refused with its name and line."""

import inspect

import numpy as np
import pyomo.environ as pyo
import pyomo.kernel as pmo
import pytest
from pyomo import gdp, mpec

import shalewater as sw
from shalewater import plugin as api
from shalewater.program.check.intervals import range_of
from shalewater.program.data.nonlinear import FUNCTIONS, NonlinearTerm


def best(field, **options):
    plan = sw.solve(field, gap=1e-7, workers=1, **options)
    assert (plan.status, sw.verify(field, plan).violations) == ("optimal", ())
    return pytest.approx(plan.value, abs=0.01)


def sending(volume, **variables):
    ends = {"sink": volume, "well": 100 - volume}
    return {
        "schedule": [],
        "equipment": [],
        "flows": [{"from": "pad", "to": to, "period": 1, "volume": v} for to, v in ends.items()],
        "variables": [
            {"node": "sink", "name": name, "period": index, "value": value}
            for name, values in variables.items()
            for index, value in enumerate(values)
        ],
    }


def worth(volume):
    return -volume - 10 * (100 - volume)


@pytest.mark.parametrize(
    "form", ["SOS2", "BIGM_SOS1", "BIGM_BIN", "CC", "DCC", "DLOG", "LOG", "MC", "INC"]
)
def test_a_tariff_in_every_form_of_piecewise(sink, form):
    def rules(node, b, v):
        b.x, b.y = pyo.Var(bounds=(0, 200)), pyo.Var()
        points = {"pw_pts": [0, 20, 60, 100, 200], "f_rule": [0, 300, 320, 1000, 1001]}
        b.tariff = pyo.Piecewise(b.y, b.x, pw_repn=form, pw_constr_type="EQ", **points)
        node.require("metered", 1, b.x == v)
        node.spend("tariff", 1, b.y)

    assert best(sink(rules)) == worth(60) - 320


@pytest.mark.parametrize(
    ("level", "most", "broken"), [(1, 30, [10, 20, 0, 0]), (2, 45, [10, 0, 30, 0])]
)
def test_ordered_sets(sink, level, most, broken):
    def rules(node, b, v):
        b.x = pyo.Var(range(4), bounds=lambda _, i: (0, [25, 20, 30, 5][i]))
        weights = {0: 1, 1: 2, 2: 4, 3: 3}
        b.set = pyo.SOSConstraint(var=b.x, sos=level, weights=weights)
        node.require("split", 1, v == sum(b.x.values()))

    field = sink(rules)
    assert best(field) == worth(most)
    assert sw.verify(field, sending(20, x=[0, 20, 0, 0])).holds
    assert {v.rule for v in sw.verify(field, sending(sum(broken), x=broken)).violations} == {"set"}


def nested(node, b, v):
    b.low, b.high = gdp.Disjunct(), gdp.Disjunct()
    b.low.most = pyo.Constraint(expr=v <= 10)
    b.high.least = pyo.Constraint(expr=v >= 30)
    b.high.band = gdp.Disjunction(expr=[[v <= 40], [v == 70], [v >= 150]])
    b.regime = gdp.Disjunction(expr=[b.low, b.high])


@pytest.mark.parametrize("method", ["auto", "two-step", "global"])
def test_nested_disjunctions_are_solved(sink, method):
    assert best(sink(nested), method=method) == worth(70)


def test_verify_finds_the_disjunct_that_a_plan_does_not_state(sink):
    field, volumes = sink(nested), (5, 10.5, 20, 35, 50, 70, 100)
    assert [v for v in volumes if sw.verify(field, sending(v)).holds] == [5, 35, 70]


def test_indicators_may_be_priced_and_disjuncts_deactivated(sink):
    def priced(node, b, v):
        nested(node, b, v)
        node.spend("permit", 1, 600 * b.high.binary_indicator_var)

    def deactivated(node, b, v):
        nested(node, b, v)
        b.high.deactivate()

    assert best(sink(priced)) == worth(10)
    assert best(sink(deactivated)) == worth(10)


@pytest.mark.parametrize(("xor", "grants"), [(True, 1), (False, 2)])
def test_indexed_disjunctions_with_one_or_several_that_hold(sink, xor, grants):
    def rules(node, b, _):
        def either(_, t):
            return [[node.volume("in", t) <= 40], [node.volume("in", t) <= 50]]

        b.d = gdp.Disjunction(node.periods, rule=either, xor=xor)
        for t in node.periods:
            node.earn("grant", t, 500 * sum(d.binary_indicator_var for d in b.d[t].disjuncts))

    assert best(sink(rules, 2)) == 2 * (worth(50 if xor else 40) + 500 * grants)


def test_limits_are_proved_from_the_disjuncts_or_a_loop_of_rows(sink):
    def by_disjuncts(node, b, v):
        b.fee = pyo.Var()
        b.d = gdp.Disjunction(expr=[[v <= 10, b.fee == 0], [v <= 80, b.fee == 200]])
        node.spend("permit", 1, b.fee)

    def by_a_loop(node, b, v):
        b.x, b.y = pyo.Var(bounds=(0, None)), pyo.Var(bounds=(0, None))
        b.rows = pyo.ConstraintList()
        b.rows.add(b.x == v + b.y), b.rows.add(b.y == b.x / 2)
        b.d = gdp.Disjunction(expr=[[b.x <= 120], [b.x >= 500]])

    assert best(sink(by_disjuncts)) == worth(80) - 200
    assert best(sink(by_a_loop)) == worth(60)


def test_a_disjunct_may_be_nonlinear(sink):
    def rules(node, b, v):
        b.cost = pyo.Var()
        b.d = gdp.Disjunction(expr=[[v == 0, b.cost == 0], [v <= 64, b.cost == 50 * v**0.5]])
        node.spend("plant", 1, b.cost)

    assert best(sink(rules)) == worth(64) - 400


@pytest.mark.parametrize("seed", range(5))
def test_a_curve_stays_within_the_range_found_for_it(seed):
    rng, x, y = np.random.default_rng(seed), ("column", 0), ("column", 1)
    formulas = [(name, x, y) for name in "+*/"] + [(name, x) for name in FUNCTIONS]
    formulas += [("**", x, ("number", power)) for power in (2, 3, 0.6, -1, -2)]
    for formula in formulas * 5:
        curve, (lower, upper) = (
            NonlinearTerm(2, formula, (0, 1)),
            np.sort(rng.uniform(-3, 3, (2, 2)), 0),
        )
        low, high = range_of(curve, lower, upper)
        values = [curve.at(dict(enumerate(at))) for at in rng.uniform(lower, upper, (30, 2))]
        assert all(low <= value <= high for value in values if not np.isnan(value))


def test_a_range_may_have_variable_ends(sink):
    def rules(node, b, v):
        node.require("cap", 1, pyo.inequality(0, v, node.decision("x", high=40)))

    assert best(sink(rules)) == worth(40)


def unlimited(node, b, v):
    b.x = pyo.Var(range(2), within=pyo.NonNegativeReals)
    b.mine = pyo.SOSConstraint(var=b.x, sos=1)


def odd_domain(node, b, v):
    b.mine = pyo.Var(within=pyo.RangeSet(0, 100, 25))


def objective(node, b, v):
    b.mine = pyo.Objective(expr=v)


def logical(node, b, v):
    b.on = pyo.BooleanVar()
    b.mine = pyo.LogicalConstraint(expr=~b.on)


def complementarity(node, b, v):
    b.mine = mpec.Complementarity(expr=mpec.complements(v >= 0, v <= 50))


def no_value(node, b, v):
    b.p = pyo.Param(mutable=True)
    b.mine = pyo.Constraint(expr=b.p * v <= 5)


def stray(node, b, v):
    (other := pyo.ConcreteModel()).x = pyo.Var()
    node.require("mine", 1, v <= other.x)


def branching(node, b, v):
    node.spend("mine", 1, v)
    node.spend("mine", 1, pyo.Expr_if(v <= 40, 0, 1000))


def not_a_number(node, b, v):
    node.record("mine", 1, float("nan") * v)


@pytest.mark.parametrize(
    ("rules", "cause"),
    [
        (unlimited, "give its variables bounds"),
        (odd_domain, "domain"),
        (objective, "Objective"),
        (logical, "LogicalConstraint"),
        (complementarity, "Complementarity"),
        (no_value, "Param"),
        (stray, "no active block"),
        (branching, "uses Expr_if"),
        (not_a_number, "not a number"),
    ],
)
def test_what_cannot_be_honoured_is_refused_with_its_name_and_line(sink, rules, cause):
    lines, first = inspect.getsourcelines(rules)
    place = rf"nodes\.sink: .* at test_pyomo_components\.py:{first + len(lines) - 1}: "
    with pytest.raises(sw.PluginError, match=f"(?s){place}.*'mine.*{cause}"):
        sw.verify(sink(rules), sending(0))


@pytest.mark.parametrize(
    ("rules", "cause"),
    [
        (lambda node, b, v: node.spend("fee", 1, "5"), "not a str"),
        (lambda node, b, v: node.spend("fee", 1, v <= 5), "not a Inequality"),
        (lambda node, b, v: node.spend("fee", v, 1), "a period is"),
        (lambda node, b, v: node.record("gas", 1, node.feed("in", 1)), "not a Stream"),
        (lambda node, b, v: node.require("cap", 1, v < 5), "strict"),
        (lambda node, b, v: exit(0), "SystemExit"),
    ],
)
def test_other_mistakes_name_the_file(sink, rules, cause):
    with pytest.raises(sw.PluginError, match=rf"(?s)at test_pyomo_components\.py:\d+: .*{cause}"):
        sw.verify(sink(rules), sending(0))


def test_a_kernel_component_is_refused_at_the_unit_that_holds_it(sink):
    field = sink(lambda node, b, v: setattr(b, "mine", pmo.constraint(ub=1)))
    with pytest.raises(sw.PluginError, match=r"at conftest\.py:\d+: 'mine'.*kernel"):
        sw.verify(field, sending(0))


def test_a_caller_s_own_objective_is_refused(sink):
    model = sw.build(sink(lambda *_: None))
    assert sw.verify(model, sending(0)).holds
    model.pyomo.objective.expr = 2 * model.pyomo.objective.expr
    with pytest.raises(sw.InputError, match="'objective' was changed"):
        sw.verify(model, sending(0))


def test_a_rule_s_series_includes_arcs(sink, register):
    class Diesel(api.Mode):
        type = "diesel"

        def build(self, link):
            link.record("co2", 1, link.flow(1), unit="kg")

    class Cap(api.Rule):
        type = "cap"

        def build(self, field):
            field.require("cap", None, field.total(field.series("co2", 1).values()) <= 460)

    register(Diesel), register(Cap)
    field = sink(lambda node, b, v: node.record("co2", 1, 10 * v, unit="kg"))
    field |= {"transport": {"d": {"type": "diesel"}}, "rules": {"cap": {"type": "cap"}}}
    field["arcs"] = [
        {"from": "pad", "to": "sink"},
        {"from": "pad", "to": "well", "mode": "d", "distance": 1},
    ]
    assert best(field) == worth(40)
