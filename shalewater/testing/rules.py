"""The contract of a rule over the whole field."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from shalewater import api
from shalewater.document.load.flat import Source
from shalewater.errors import InfeasibleError, NoPlanError
from shalewater.model.compile import compile_model
from shalewater.plugin import Rule
from shalewater.program.data.program import Program
from shalewater.testing.contract import expect, idle_money, judge, undocumented, unrepeatable
from shalewater.testing.rig import Drain, Feed, good_plan, registered

_NAME = "tested"
_FIELD = {
    "format": 1,
    "horizon": {"periods": 4},
    "transport": {"truck": {"cost": 0.1, "eco_cost": 0.01}},
    "nodes": {
        "river": {"type": Feed.type, "most": 1000, "quality": {"tds": 500}},
        "well": {"type": Drain.type, "most": 1000},
    },
    "arcs": [{"from": "river", "to": "well", "mode": "truck", "distance": 10}],
}


def check_rule(
    rule: type[Rule],
    parameters: Mapping[str, Any] | None = None,
    *,
    field: Source | None = None,
    idle_cost: float = 0.0,
) -> None:
    """Add a rule to a field, and raise `ContractError` unless:

    - its parameters have descriptions, and its quantities units;
    - it states a limit, money or a series, and leaves a plan;
    - while no water flows it earns nothing, and costs at most `idle_cost` USD;
    - it builds the same model each time.

    `parameters` are as in `rules`. `field` is a file or a dict. By default, for 4 periods, up to
    1,000 m³ of `fresh water` go 10 km by `truck` from `river` to `well`, to be `disposed`.
    """
    expect(rule, Rule)
    faults = list(undocumented(rule))
    entry = {f"rules.{_NAME}": {**(parameters or {}), "type": rule.type}}
    with registered(rule):
        ruled = api.load(_FIELD if field is None else field, overrides=entry)
        faults += [*unrepeatable(ruled), *idle_money(ruled, [_NAME], idle_cost)]
        if not _states_something(compile_model(model := api.build(ruled))):
            faults.append(
                "it states nothing here, so nothing was tested; give it parameters and a field "
                "that suit it"
            )
        try:
            good_plan(model)
        except (InfeasibleError, NoPlanError) as error:
            faults.append(f"with it in the field, {error}")
    judge(f"rule '{rule.type}'", faults)


def _states_something(program: Program) -> bool:
    """A row counts only if it reads a variable."""
    parts: tuple[tuple[Sequence[Any], Any], ...] = (
        (program.rules, program.rows),
        (program.accounts, program.ledger),
        (program.series, program.series_values),
    )
    return any(
        label.node == _NAME and size
        for labels, rows in parts
        for label, size in zip(labels, abs(rows).sum(axis=1), strict=True)
    )
