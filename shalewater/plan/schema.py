"""The JSON Schema of `plan.json`. Keys that it does not name are allowed, and kept."""

from __future__ import annotations

from typing import Any

from shalewater.document.schema import DIALECT
from shalewater.plugin.parameters import LARGEST, Schema

PLAN_FORMAT = 1
OBJECTIVE_KEYS = ("value", "sustainability_profit", "economic_profit", "eco_cost", "social_profit")

_TEXT = {"type": "string"}
_WHOLE = {"type": "integer", "minimum": -LARGEST, "maximum": LARGEST}
_NUMBER = {"type": "number", "minimum": -LARGEST, "maximum": LARGEST}
_FIGURE = {"type": "number"}


def _rows(description: str, optional: Schema | None = None, **required: Any) -> Schema:
    row = {"properties": {**required, **(optional or {})}, "required": list(required)}
    return {"description": description, "type": "array", "items": {"type": "object", **row}}


def plan_schema() -> Schema:
    ends = {"from": _TEXT, "to": _TEXT}
    keys = {
        "format": {"type": "integer", "minimum": PLAN_FORMAT, "maximum": PLAN_FORMAT},
        "status": {"enum": ["optimal", "feasible"]},
        "objective": {"type": "object", "properties": dict.fromkeys(OBJECTIVE_KEYS, _FIGURE)},
        "bound": {"description": "A proved limit on any plan's value", "type": ["number", "null"]},
        "gap": {"description": "(bound − value) / max(abs(bound), 1)", "type": ["number", "null"]},
        "schedule": _rows("Wells started", node=_TEXT, well=_TEXT, crew=_TEXT, start=_WHOLE),
        "flows": _rows(
            "Volumes in m³; zeros may be left out",
            {
                "mode": {"type": ["string", "null"]},
                "quality": {"type": "object", "additionalProperties": _FIGURE},
            },
            **ends,
            period=_WHOLE,
            volume=_NUMBER,
        ),
        "equipment": _rows(
            "Fleets; zeros may be left out", node=_TEXT, period=_WHOLE, count=_NUMBER
        ),
        "variables": _rows(
            "Plugins' own decisions; zeros may be left out",
            {"period": {"type": ["integer", "null"]}},
            node=_TEXT,
            name=_TEXT,
            value=_NUMBER,
        ),
        "terms": _rows("The ledger, in USD", kind=_TEXT, term=_TEXT, node=_TEXT, amount=_FIGURE),
        "series": _rows(
            "What units report, with one value a period",
            node=_TEXT,
            name=_TEXT,
            unit=_TEXT,
            values={"type": "array", "items": _FIGURE},
        ),
        "plugins": _rows(
            "The plugins whose types the superstructure uses",
            {"version": {"type": ["string", "null"]}, "types": {"type": "array", "items": _TEXT}},
            name=_TEXT,
        ),
        "run": {"description": "How the plan was found", "type": "object"},
    }
    return {
        "$schema": DIALECT,
        "title": "shalewater plan",
        "type": "object",
        "properties": keys,
        "required": ["schedule", "flows", "equipment"],
    }
