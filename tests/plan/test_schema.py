"""The plan's types describe every key that shalewater writes, and its schema follows from them."""

import json
from pathlib import Path
from typing import get_args, get_origin, get_type_hints, is_typeddict

import pytest
from support import ONE_WELL

import shalewater
from shalewater.plan.schema import plan_schema
from shalewater.results.types import PlanData

RELEASED = Path(__file__).parents[1] / "data" / "released" / "0.2.0"
EMPTY = {"schedule": [], "flows": [], "equipment": []}


def undeclared(value, hint, path="plan"):
    """Return the path of each key in the value that its type lacks."""
    if get_origin(hint) is list:
        return {key for each in value for key in undeclared(each, get_args(hint)[0], path)}
    if not is_typeddict(hint):
        return set()
    hints = get_type_hints(hint)
    found = {f"{path}.{key}" for key in value.keys() - hints}
    for key in value.keys() & hints:
        found |= undeclared(value[key], hints[key], f"{path}.{key}")
    return found


@pytest.mark.parametrize("method", ["auto", "two-step"])
def test_a_solved_plan_has_no_key_that_the_types_lack(method):
    contract = {"type": "limit", "series": "disposed", "at_least": 1e6, "shortfall_fee": 1}
    changes = {"horizon.start": "2027-01-04", "rules.contract": contract}
    field = shalewater.load(ONE_WELL, overrides=changes)
    plan = shalewater.solve(field, method=method, workers=1).to_dict()
    assert plan["contracts"][0]["fee"] > 0
    assert undeclared(plan, PlanData) == set()
    plan["run"]["history"][0]["colour"] = "red"
    assert undeclared(plan, PlanData) == {"plan.run.history.colour"}


@pytest.mark.parametrize("name", ["plan.json", "replanned.json"])
def test_a_released_plan_has_no_key_that_the_types_lack(name):
    assert undeclared(json.loads((RELEASED / name).read_bytes()), PlanData) == set()


def test_a_key_that_is_unknown_or_unchecked_is_kept_as_it_is():
    plan = EMPTY | {"notes": 1, "run": {"seed": "lucky", "history": None}}
    assert shalewater.read_plan(plan).to_dict() == plan


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"format": 2}, "reads only 1"),
        ({"status": "good"}, "cannot be 'good'"),
        ({"bound": "high"}, "must be a number or null"),
        ({"flows": [{"to": "b", "period": 1, "volume": 1}]}, "'from' is missing"),
        ({"past": {}}, "'until' is missing"),
        ({"past": {"until": 0}}, "must be at least 1"),
        ({"past": {"until": 5001}}, "must be at most 5000"),
        ({"nodes": [{"name": "a", "type": "b", "max_quality": {"tds": "x"}}]}, "must be a number"),
    ],
)
def test_the_types_and_their_limits_refuse_a_bad_plan(keys, cause):
    with pytest.raises(shalewater.InputError, match=cause):
        shalewater.read_plan(EMPTY | keys)


def test_the_docstrings_describe_the_keys():
    assert all(key["description"] for key in plan_schema()["properties"].values())
