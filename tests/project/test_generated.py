"""The generated page and schemas are up to date, and the schemas fit real files."""

import json
import runpy

import pytest
import yaml
from jsonschema import Draft202012Validator
from support import DATA, ROOT

from shalewater.plugin import Unit
from shalewater.plugin.registry import unit_types

FIELDS = sorted([*DATA.rglob("*.yaml"), *(ROOT / "superstructures").glob("*.yaml")])
FIELDS.remove(DATA / "released" / "0.2.0" / "with_plugin.yaml")  # its type is not built in
PLANS = sorted((DATA / "plans").glob("*.json"))


def generate():
    return runpy.run_path(str(ROOT / "tools" / "generate.py"))["generated_files"]()


def read(path):
    text = path.read_text(encoding="utf-8")
    return (
        json.loads(text)
        if path.suffix == ".json"
        else json.loads(json.dumps(yaml.safe_load(text), default=str))
    )


def validator(name):
    return Draft202012Validator(read(ROOT / "schemas" / f"{name}.schema.json"))


def short(path):
    return path.relative_to(ROOT).as_posix()


def test_nothing_is_stale():
    stale = [name for name, text in generate().items() if (ROOT / name).read_text("utf-8") != text]
    assert not stale, "run: python3 run.py python tools/generate.py"


def test_other_plugins_are_left_out(register):
    class Stranger(Unit):
        type = "stranger"

        def build(self, node):
            pass

    alone = generate()
    register(Stranger)
    assert "stranger" in unit_types()
    assert generate() == alone


@pytest.mark.parametrize("name", ["superstructure", "plan"])
def test_schema_is_valid(name):
    Draft202012Validator.check_schema(validator(name).schema)


@pytest.mark.parametrize("path", FIELDS, ids=short)
def test_schema_accepts_superstructure(path):
    validator("superstructure").validate(read(path))


@pytest.mark.parametrize("path", PLANS, ids=short)
def test_schema_accepts_plan(path):
    validator("plan").validate(read(path))


@pytest.mark.parametrize("change", [{"cots": 2}, {"cost": -2}, {"type": "sauce"}])
def test_schema_refuses_a_bad_node(change):
    field = read(DATA / "cases" / "one_well.yaml")
    field["nodes"]["river"].update(change)
    assert not validator("superstructure").is_valid(field)


def test_schema_refuses_a_flow_with_no_volume():
    plan = read(DATA / "plans" / "one_well.json")
    del plan["flows"][0]["volume"]
    assert not validator("plan").is_valid(plan)
