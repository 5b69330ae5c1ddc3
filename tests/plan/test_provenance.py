"""A plan records that the caller changed its model."""

import pyomo.environ as pyo
import pytest

import shalewater
from shalewater.api import build, compile_field
from shalewater.plan.provenance import changes_to

FIELD = {
    "format": 1,
    "horizon": {"periods": 1},
    "nodes": {
        "river": {"type": "source", "cost": 2, "capacity": 80},
        "town": {"type": "source", "cost": 5},
        "frac": {"type": "demand", "volume": 100},
    },
    "arcs": [{"from": ["river", "town"], "to": "frac.fresh"}],
}


def flow(model):
    return model.pyomo.arc["river.out -> frac.fresh"].flow[1]


def test_each_change_gives_a_digest_of_its_own():
    digests = set()
    for change in (
        lambda model: model.pyomo.add_component("cap", pyo.Constraint(expr=flow(model) <= 50)),
        lambda model: model.pyomo.add_component("cap", pyo.Constraint(expr=flow(model) <= 51)),
        lambda model: flow(model).setub(50),
        lambda model: flow(model).fix(50),
        lambda model: setattr(flow(model), "domain", pyo.Integers),
        lambda model: model.pyomo.node["river"].component("rule capacity").deactivate(),
    ):
        change(model := build(FIELD))
        digests.add(changes_to(*compile_field(model), build)["inputs_sha256"])
    assert len(digests) == 6


def test_only_a_changed_model_is_recorded_as_changed():
    plain = shalewater.solve(FIELD, workers=1).to_dict()["run"]
    variable = flow(model := build(FIELD))
    looked_at = shalewater.solve(model, workers=1).to_dict()["run"]
    assert (looked_at["inputs_sha256"], looked_at["warnings"]) == (plain["inputs_sha256"], [])
    variable.setub(50)
    changed = shalewater.solve(model, workers=1)
    run = changed.to_dict()["run"]
    assert changed.value == pytest.approx(-350)
    assert run["inputs_sha256"] != plain["inputs_sha256"]
    assert "the model was changed" in run["warnings"][0]
