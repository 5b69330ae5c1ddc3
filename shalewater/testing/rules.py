"""Check the contract of a rule over the whole field."""

from collections.abc import Mapping, Sequence
from typing import Any

from shalewater import api
from shalewater.document.load.flat import Source
from shalewater.errors import InfeasibleError, NoPlanError
from shalewater.model.compile import compile_model
from shalewater.plugin import Rule
from shalewater.program.data.program import Program
from shalewater.testing.contract import (
    documentation_faults,
    idle_faults,
    raise_faults,
    rebuild_faults,
    require_subclass,
)
from shalewater.testing.rig import Drain, Feed, find_plan, registered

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
    """Try a rule in a field.

    `parameters` are as in `rules`, and `field` is a file or a dict. In the default field, for 4
    periods, up to 1,000 m³ of `fresh water` go 10 km by `truck` from `river` to `well`, where they
    are `disposed`. Raises `ContractError` unless:

    - its parameters have descriptions, and its quantities have units;
    - it states a limit, money or a series, and the field still has a plan;
    - while no water flows it earns nothing, and costs at most `idle_cost` USD;
    - a second build gives the same model.
    """
    require_subclass(rule, Rule)
    faults = list(documentation_faults(rule))
    entry = {f"rules.{_NAME}": {**(parameters or {}), "type": rule.type}}
    with registered(rule):
        with_rule = api.load(_FIELD if field is None else field, overrides=entry)
        faults += [*rebuild_faults(with_rule), *idle_faults(with_rule, [_NAME], idle_cost)]
        if not _states_something(compile_model(model := api.build(with_rule))):
            faults.append(
                "it states nothing here, so nothing was tested; give it parameters and a field "
                "that suit it"
            )
        try:
            find_plan(model)
        except (InfeasibleError, NoPlanError) as error:
            faults.append(f"with it in the field, {error}")
    raise_faults(f"rule '{rule.type}'", faults)


def _states_something(program: Program) -> bool:
    """Return whether the rule has a constraint, money or a series that reads a variable."""
    parts: tuple[tuple[Sequence[Any], Any], ...] = (
        (program.rules, program.rows),
        (program.accounts, program.ledger),
        (program.series, program.series_values.rows()),
    )
    return any(
        label.node == _NAME and size
        for labels, rows in parts
        for label, size in zip(labels, abs(rows).sum(axis=1), strict=True)
    )
