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
ONE_WELL = CASES / "one_well.yaml"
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
