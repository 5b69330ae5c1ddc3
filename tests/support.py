"""Paths and small helpers that several test files share."""

import json
from pathlib import Path
from typing import NamedTuple

import yaml

ROOT = Path(__file__).parents[1]
DATA = ROOT / "tests" / "data"
CASES = DATA / "cases"
PLANS = DATA / "plans"
MARCELLUS = DATA / "fields" / "marcellus.yaml"
FIELD60 = ROOT / "benchmarks" / "fields" / "field60.yaml"
UNPROVED = ROOT / "superstructures" / "pipelines.yaml"
"""A small field whose first plan comes at once, and whose gap stays open for minutes."""
ONE_WELL = CASES / "one_well.yaml"
GAS_STARTER = DATA / "released" / "0.1.0" / "examples" / "tutorial.yaml"
HAVERLY = CASES / "haverly.yaml"


class Run(NamedTuple):
    """How a command ended."""

    code: int
    out: str
    err: str


def read_case(name):
    return yaml.safe_load((CASES / f"{name}.yaml").read_text(encoding="utf-8"))


def read_json(path):
    return json.loads(path.read_text(encoding="utf-8"))


def stored_plan(name):
    return read_json(PLANS / f"{name}.json")


def plant_or_well():
    """100 m³ go down a well at 10 USD each, or for 4 each to a plant that costs 300 to build."""
    plant = {"recovery": 0, "cost": 4, "sizes": {"one": {"capacity": 100, "capital": 300}}}
    return {
        "format": 1,
        "horizon": {"periods": 1},
        "nodes": {
            "pad": {"type": "produced_water", "volume": 100},
            "plant": {"type": "treatment", **plant},
            "well": {"type": "disposal", "cost": 10},
        },
        "arcs": [{"from": "pad", "to": ["plant", "well"]}],
    }
