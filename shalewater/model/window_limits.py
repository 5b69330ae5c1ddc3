"""Add a window limit to the model as a row, with the fee for missing it."""

import math
from typing import Any

from shalewater.model.draft import ModelDraft, check_amount
from shalewater.plugin import Expression
from shalewater.program.data.arrays import Label
from shalewater.program.data.window_limits import WindowLimit


def add_window_limit(
    draft: ModelDraft, block: Any, window_limit: WindowLimit, amount: Expression
) -> None:
    (node, rule, _, unit), last = window_limit.label, window_limit.last
    periods = draft.network.setting.periods
    check_amount(amount)
    if window_limit.first not in periods or last not in periods:
        raise ValueError(f"'{rule}' is over periods that are outside the horizon")
    if window_limit.fee is not None and not 0 <= window_limit.fee < math.inf:
        raise ValueError(f"the fee of '{rule}' must be finite, and not negative")
    if window_limit.side * window_limit.limit == math.inf:
        return
    if block.component(f"rule {rule}") is not None and last in block.component(f"rule {rule}"):
        raise ValueError(f"'{rule}' is stated twice for period {last}")
    draft.window_limits[window_limit] = amount
    # With a variable in it, a sum of constants is still a row, and is missed by its true amount.
    missed = draft.pyomo.nothing
    if window_limit.fee is not None:
        label = Label(node, f"miss of {rule} by period {last}", unit=unit)
        missed = draft.variables(block, label, [last])[last]
        draft.charged.append(missed)
        term = "excess fee" if window_limit.side > 0 else "shortfall fee"
        draft.post("cost", term, node, last, window_limit.fee and window_limit.fee * missed)
    if window_limit.side > 0:
        draft.require(block, window_limit.label, amount - missed <= window_limit.limit)
    else:
        draft.require(block, window_limit.label, amount + missed >= window_limit.limit)
