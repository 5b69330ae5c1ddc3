"""A solved model holds its plan's values and duals, and a caller can add a cost to it."""

import math

import pyomo.environ as pyo
import pytest
from pyomo.core.expr.calculus.derivatives import Modes, differentiate
from pyomo.core.expr.visitor import identify_variables
from pyomo.gdp import Disjunction
from support import HAVERLY, MARCELLUS, ONE_WELL, plant_or_well, stored_plan

import shalewater
from shalewater import InputError
from shalewater.model.build import superstructure_of


def solve(model):
    return shalewater.solve(model, workers=1)


def constraints(model):
    return list(model.pyomo.component_data_objects(pyo.Constraint, active=True))


def assert_holds(model, value):
    assert pyo.value(model.pyomo.objective) == pytest.approx(value, abs=0.01)
    for each in constraints(model):
        in_grams = "quality" in each.parent_component().local_name
        assert each.slack() > (-10 if in_grams else -1e-3), each.name


def assert_stationary(model):
    """Check the KKT conditions with Pyomo's own derivatives, for the variables inside bounds."""
    pyomo, left = model.pyomo, pyo.ComponentMap()
    weighted = [(each.body, -pyomo.dual[each]) for each in constraints(model)]
    for expression, weight in [(pyomo.objective.expr, 1), *(each for each in weighted if each[1])]:
        variables = list(identify_variables(expression))
        slopes = differentiate(expression, wrt_list=variables, mode=Modes.reverse_numeric)
        for variable, slope in zip(variables, slopes, strict=True):
            left[variable] = left.get(variable, 0) + weight * slope
    inside = [
        slope
        for each, slope in left.items()
        if each.is_continuous() and not each.fixed and each.value > 0.1
        if each.parent_block() is not pyomo.blending and each.ub is None
    ]
    assert inside
    assert inside == pytest.approx([0] * len(inside), abs=1e-3)


def two_wells(**keys):
    nodes = {
        "pad": {"type": "produced_water", "volume": 100},
        "near": {"type": "disposal", "cost": 4, "capacity": 80},
        "far": {"type": "disposal", "cost": 10},
    }
    arcs = [{"from": "pad", "to": ["near", "far"]}]
    field = {"format": 1, "horizon": {"periods": 1}, "nodes": nodes, "arcs": arcs, **keys}
    model = shalewater.build(field)
    return model, *(model.pyomo.arc[f"pad.out -> {well}.in"].flow for well in ("near", "far"))


@pytest.mark.parametrize("field", [ONE_WELL, HAVERLY])
def test_a_solved_model_meets_its_constraints_and_the_kkt_conditions(field):
    plan = solve(model := shalewater.build(field))
    assert superstructure_of(model) is model.superstructure  # a study still takes it
    assert_holds(model, plan.value)
    assert_stationary(model)
    assert solve(model).to_dict()["run"]["inputs_sha256"] == plan.to_dict()["run"]["inputs_sha256"]


def test_a_stored_plan_is_loaded_with_its_crews_and_blends():
    model = shalewater.build(shalewater.load(MARCELLUS, scenario="case5"))
    shalewater.load_solution(model, plan := stored_plan("marcellus_case5"))
    assert_holds(model, shalewater.verify(model, plan).objective.value)
    assert all(each in model.pyomo.dual for each in constraints(model))
    assert any(model.pyomo.dual[each] for each in model.pyomo.blending.mixed.values())


def test_duals_have_pyomos_signs_and_follow_each_change():
    model, near, far = two_wells()
    pyomo = model.pyomo
    pyomo.dual = own = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    capacity = pyomo.node["near"].component("rule capacity")[1]
    solve(model)
    assert (near[1].value, own[capacity]) == (80, 6)
    pyomo.least = pyo.Constraint(expr=2 * far[1] >= 60)
    solve(model)
    assert (near[1].value, own[capacity], own[pyomo.least]) == (70, 0, -3)
    pyomo.least.deactivate()
    pyomo.third, pyomo.spare = pyo.Var(), pyo.Var()
    pyomo.third.fix(100 / 3)
    pyomo.exact = pyo.Constraint(expr=near[1] + pyomo.third == 90)
    pyomo.rest = pyo.Constraint(expr=pyomo.spare == 80 - near[1])
    assert_holds(model, solve(model).value)
    assert (pyomo.third.value, own[pyomo.exact], pyomo.least in own) == (100 / 3, 6, False)


def test_a_disjunct_and_a_piecewise_function_get_values_and_duals():
    model, near, far = two_wells()
    pyomo = model.pyomo
    pyomo.either = Disjunction(expr=[[far[1] >= 30], [near[1] <= 10]])
    pyomo.x, pyomo.y = pyo.Var(bounds=(0, 100)), pyo.Var(bounds=(0, 100))
    pyomo.same = pyo.Constraint(expr=pyomo.x == near[1])
    curve = {"pw_pts": [0, 50, 100], "f_rule": [0, 50, 50], "pw_constr_type": "EQ"}
    pyomo.curve = pyo.Piecewise(pyomo.y, pyomo.x, pw_repn="BIGM_BIN", **curve)
    assert_holds(model, solve(model).value)
    chosen, other = pyomo.either.disjuncts
    assert (chosen.indicator_var.value, other.indicator_var.value) == (True, False)
    assert (pyomo.dual[chosen.constraint[1]], pyomo.dual[other.constraint[1]]) == (-6, 0)


def test_a_plan_that_does_not_hold_is_not_loaded():
    plan = solve(plant_or_well())
    model, near, _ = two_wells()
    with pytest.raises(InputError, match=r"does not hold in this model.*plant"):
        shalewater.load_solution(model, plan)
    assert near[1].value is None
    with pytest.raises(InputError, match="from `build`, not a ConcreteModel"):
        shalewater.load_solution(model.pyomo, plan)


def test_an_added_cost_steers_the_plan_and_shows_in_its_ledger():
    model, near, _ = two_wells()
    model.add_cost("toll", 0.05 * near[1] ** 2)
    model.add_cost("permit", 25)
    plan = solve(model)
    assert near[1].value == pytest.approx(60, abs=1)
    assert plan.value == pytest.approx(-(240 + 400 + 180 + 25), abs=0.1)
    assert_holds(model, plan.value)
    terms = plan.table("terms").set_index(["node", "term"])["amount"]
    assert (terms["field", "toll"], terms["field", "permit"]) == (pytest.approx(180, abs=6), 25)
    assert shalewater.verify(model, plan).objective.value == plan.value
    assert "changed in Python" in plan.to_dict()["run"]["warnings"][0]
    assert "toll" in plan.report().to_html()


def test_a_cost_by_period_is_discounted_and_weighted_as_a_fee_is():
    keys = {"horizon": {"periods": 3, "step": "month"}, "discount_rate": 0.5}
    keys["objective"] = {"economic": 2}
    model, near, _ = two_wells(**keys)
    model.add_cost("toll", {t: 3 * near[t] for t in near})
    dearer = shalewater.build(two_wells(**keys)[0].superstructure)
    plan, plain = solve(model), solve(dearer)
    assert plan.value == pytest.approx(plain.value * (7 * 80 + 200) / (4 * 80 + 200))
    assert_holds(model, plan.value)


def test_a_bad_cost_is_refused_by_name_and_leaves_the_model_as_it_was():
    model, near, _ = two_wells()
    for amount, cause in [
        (near, "is indexed"),
        ({1: near[1], 2: 5}, "from 1 to 1, not 2"),
        ({None: 5}, "not None"),
        (near[1] <= 5, "a number or an expression"),
        ("5", "not a str"),
        (math.nan, "finite"),
        (two_wells()[1][1], "not in this model"),
    ]:
        with pytest.raises(InputError, match=f"the cost 'toll': .*{cause}"):
            model.add_cost("toll", amount)
    with pytest.raises(InputError, match="needs a name"):
        model.add_cost(near[1], "toll")
    assert solve(model).value == -520


def test_a_cost_does_not_hide_a_change_to_the_objective():
    model, _, _ = two_wells()
    model.pyomo.objective.expr = 2 * model.pyomo.objective.expr
    model.add_cost("permit", 25)
    with pytest.raises(shalewater.ShalewaterError, match=r"was changed.*add_cost"):
        solve(model)


def test_a_replanned_plan_is_refused_with_advice_that_can_be_followed():
    model = shalewater.build(plant_or_well())
    plan = solve(model).to_dict() | {"past": {"until": 1}}
    with pytest.raises(InputError, match="cannot be loaded, since a model has no past"):
        shalewater.load_solution(model, plan)
