"""Check a cost that a caller adds to a built model, and enter it in the ledger."""

import math
from collections.abc import Mapping
from numbers import Integral, Real

from pyomo.core.expr import identify_variables

from shalewater.errors import InputError
from shalewater.model.draft import CALLER, ModelDraft, check_amount
from shalewater.plugin import Expression


def post_cost(draft: ModelDraft, name: str, amount: Expression | Mapping[int, Expression]) -> None:
    """Enter all of the cost, or else raise `InputError` and enter none of it."""
    if not isinstance(name, str) or not name.strip():
        raise InputError(f"a cost needs a name as text, and not {name!r}")
    try:
        amounts = dict(amount) if isinstance(amount, Mapping) else {None: amount}
        for period in amount if isinstance(amount, Mapping) else ():
            _check_period(draft, period)
        for each in amounts.values():
            _check_terms(draft, each)
    except (TypeError, ValueError) as error:
        raise InputError(f"the cost '{name}': {error}") from error
    for period, each in amounts.items():
        draft.post("cost", name, CALLER, period and int(period), each)


def _check_period(draft: ModelDraft, period: object) -> None:
    periods = draft.network.setting.periods
    if not isinstance(period, Integral) or int(period) not in periods:
        raise ValueError(f"a period is a whole number from 1 to {periods[-1]}, not {period!r}")


def _check_terms(draft: ModelDraft, amount: Expression) -> None:
    if getattr(amount, "is_indexed", lambda: False)():
        raise TypeError(f"'{amount.name}' is indexed; give a dict from periods to amounts")
    check_amount(amount)
    if isinstance(amount, Real) and not math.isfinite(amount):
        raise ValueError(f"it must be finite, but is {amount}")
    for variable in identify_variables(amount):
        if variable.parent_component() is None or variable.model() is not draft.pyomo:
            raise ValueError("it has a variable that is not in this model")
        if variable.parent_block() is draft.blending:
            raise ValueError("the `blending` block is not read; use the loads on the arcs")
