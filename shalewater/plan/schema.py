"""The JSON Schema of `plan.json`. Keys that it does not name are allowed, and kept."""

from __future__ import annotations

from typing import Any

from shalewater.document.core.format import MOST_PERIODS
from shalewater.document.core.schema import DIALECT
from shalewater.plugin.parameters import LARGEST, Schema

PLAN_FORMAT = 1
OBJECTIVE_KEYS = ("value", "sustainability_profit", "economic_profit", "eco_cost", "social_profit")

_TEXT = {"type": "string"}
_WHOLE = {"type": "integer", "minimum": -LARGEST, "maximum": LARGEST}
_PERIOD = {"type": "integer", "minimum": -MOST_PERIODS, "maximum": MOST_PERIODS}
"""A period that is shown with its date. `verify` judges whether it lies in the horizon."""
_NUMBER = {"type": "number", "minimum": -LARGEST, "maximum": LARGEST}
_FIGURE = {"type": "number"}
_TEXTS = {"type": "array", "items": _TEXT}
_TEXT_OR_NULL = {"type": ["string", "null"]}
_FIGURE_OR_NULL = {"type": ["number", "null"]}
_QUALITY = {"type": "object", "additionalProperties": _FIGURE}
_PAIR = {"type": "array", "items": _FIGURE, "minItems": 2, "maxItems": 2}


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
        "schedule": _rows(
            "Wells started",
            {"end": _PERIOD, "batch": _TEXT_OR_NULL},
            node=_TEXT,
            well=_TEXT,
            crew=_TEXT,
            start=_PERIOD,
        ),
        "left_out": _rows(
            "Wells not started, and why",
            {"batch": _TEXT},
            node=_TEXT,
            well=_TEXT,
            reason=_TEXT,
            detail=_TEXT,
        ),
        "crews": _rows(
            "Each crew's work, and how it spends the periods from its first job to its last",
            crew=_TEXT,
            **dict.fromkeys(("jobs", "arrivals", "fracturing", "moving", "idle"), _WHOLE),
        ),
        "flows": _rows(
            "Volumes in m³, by the period in which they set off; zeros may be left out",
            {"mode": _TEXT_OR_NULL, "quality": _QUALITY},
            **ends,
            period=_WHOLE,
            volume=_NUMBER,
        ),
        "equipment": _rows(
            "Fleets, at nodes and on arcs; zeros may be left out",
            node=_TEXT,
            period=_WHOLE,
            count=_NUMBER,
        ),
        "built": _rows(
            "The sizes built at nodes and on arcs; when each is ordered, and first serves",
            {
                "capacity": _FIGURE,
                "unit": _TEXT,
                "capital": _FIGURE,
                "ordered": _PERIOD,
                "serves": _WHOLE,
            },
            node=_TEXT,
            size=_TEXT,
        ),
        "variables": _rows(
            "Plugins' own decisions; zeros may be left out",
            {"period": {"type": ["integer", "null"]}},
            node=_TEXT,
            name=_TEXT,
            value=_NUMBER,
        ),
        "terms": _rows(
            "The ledger, in USD of present value; `beyond` is the part after the horizon",
            {"beyond": _FIGURE},
            kind=_TEXT,
            term=_TEXT,
            node=_TEXT,
            amount=_FIGURE,
        ),
        "series": _rows(
            "What units report, with one value a period; `beyond` is the total after the horizon",
            {"beyond": _FIGURE},
            node=_TEXT,
            name=_TEXT,
            unit=_TEXT,
            values={"type": "array", "items": _FIGURE},
        ),
        "warnings": {**_TEXTS, "description": "Ways in which the plan may mislead"},
        "plugins": _rows(
            "The plugins whose types the superstructure uses",
            {"version": _TEXT_OR_NULL, "types": _TEXTS},
            name=_TEXT,
        ),
        "run": {
            "description": "How the plan was found",
            "type": "object",
            "properties": {
                "name": _TEXT,
                "scenario": _TEXT_OR_NULL,
                "display_units": {"enum": ["metric", "field"]},
                "warnings": _TEXTS,
                "bound_given_past": _FIGURE,
            },
        },
        "past": {
            "description": "In a plan from `replan`: what was so as period `until` ended",
            "type": "object",
            "properties": {
                "until": {**_PERIOD, "minimum": 1},
                "moves": _rows(
                    "Crews' moves, other than to start a well",
                    crew=_TEXT,
                    node=_TEXT,
                    period={**_WHOLE, "minimum": 1},
                ),
                "retained": _rows(
                    "The last period in which each crew was kept waiting for another job",
                    crew=_TEXT,
                    period={**_WHOLE, "minimum": 1},
                ),
                "built": _TEXTS,
                "paid": _rows(
                    "The one-time decisions whose money so far is in `terms`",
                    node=_TEXT,
                    name=_TEXT,
                ),
                "terms": _rows(
                    "The money of those periods",
                    kind={"enum": ["revenue", "cost", "eco_cost", "social"]},
                    term=_TEXT,
                    node=_TEXT,
                    amount=_NUMBER,
                ),
                "stores": _rows(
                    "What they held",
                    node=_TEXT,
                    outlet=_TEXT,
                    level=_NUMBER,
                    quality={"type": "object", "additionalProperties": {**_NUMBER, "minimum": 0}},
                ),
            },
            "required": ["until"],
        },
        "limits": _rows(
            "The limits that bind, and the USD that easing each by one unit would bring",
            {"worth": _FIGURE_OR_NULL},
            node=_TEXT,
            rule=_TEXT,
            unit=_TEXT,
            periods={"type": "array", "items": _WHOLE},
        ),
        "contracts": _rows(
            "Each contract or permit in each window, from period `first` to `last`",
            {"fee": _FIGURE, "worth": _FIGURE_OR_NULL},
            node=_TEXT,
            name=_TEXT,
            kind={"enum": ["at_least", "at_most"]},
            unit=_TEXT,
            **dict.fromkeys(("first", "last"), _PERIOD),
            **dict.fromkeys(("limit", "amount", "missed"), _FIGURE),
        ),
        "setting": {
            "description": "Of the superstructure, as `nodes` and `arcs` are: what a report needs",
            "type": "object",
            "properties": {
                "components": _TEXTS,
                "crews": _TEXTS,
                "gas_price": {"type": "array", "items": _FIGURE, "minItems": 1},
                "products": {
                    "description": "The price of each, by period",
                    "type": "object",
                    "additionalProperties": {"type": "array", "items": _FIGURE, "minItems": 1},
                },
                "discount_rate": _FIGURE,
                "beyond": {"type": "boolean"},
            },
            "required": ["components", "crews", "gas_price"],
        },
        "nodes": _rows(
            "The superstructure's nodes",
            {
                "at": {"description": "In km east and north", **_PAIR},
                "position": {"description": "Longitude and latitude", **_PAIR},
                "max_quality": _QUALITY,
                "min_quality": _QUALITY,
                "gains": _TEXTS,
                "loses": _TEXTS,
            },
            name=_TEXT,
            type=_TEXT,
        ),
        "arcs": _rows(
            "The superstructure's arcs",
            {
                "mode": _TEXT_OR_NULL,
                "truck_load": {"type": "number", "exclusiveMinimum": 0},
                "delay": {"type": "integer", "minimum": 0},
                "course": {
                    "description": "Its positions on a map",
                    "type": "array",
                    "items": _PAIR,
                },
            },
            **ends,
            distance=_FIGURE,
        ),
    }
    return {
        "$schema": DIALECT,
        "title": "shalewater plan",
        "type": "object",
        "properties": keys,
        "required": ["schedule", "flows", "equipment"],
    }
