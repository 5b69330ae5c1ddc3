"""A limit over a window as a row, and the fee for missing it."""

from __future__ import annotations

import math
from typing import Any

from shalewater.model.draft import Draft, check_amount
from shalewater.plugin import Expression
from shalewater.program.data.program import Label
from shalewater.program.data.window_limits import Quota


def add_quota(draft: Draft, block: Any, quota: Quota, amount: Expression) -> None:
    (node, rule, _, unit), last = quota.label, quota.last
    periods = draft.network.setting.periods
    check_amount(amount)
    if quota.first not in periods or last not in periods:
        raise ValueError(f"'{rule}' is over periods that are outside the horizon")
    if quota.fee is not None and not 0 <= quota.fee < math.inf:
        raise ValueError(f"the fee of '{rule}' must be finite, and not negative")
    if quota.side * quota.limit == math.inf:
        return
    if block.component(f"rule {rule}") is not None and last in block.component(f"rule {rule}"):
        raise ValueError(f"'{rule}' is stated twice for period {last}")
    draft.quotas[quota] = amount
    # With a variable in it, a sum of constants is still a row, and is missed by its true amount.
    missed = draft.pyomo.nothing
    if quota.fee is not None:
        called = Label(node, f"miss of {rule} by period {last}", unit=unit)
        missed = draft.variables(block, called, [last])[last]
        draft.charged.append(missed)
        term = "excess fee" if quota.side > 0 else "shortfall fee"
        draft.post("cost", term, node, last, quota.fee and quota.fee * missed)
    if quota.side > 0:
        draft.require(block, quota.label, amount - missed <= quota.limit)
    else:
        draft.require(block, quota.label, amount + missed >= quota.limit)
