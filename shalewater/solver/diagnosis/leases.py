"""Word the rules of a lease that leave a field with no plan."""

import math
from collections.abc import Mapping

import numpy as np

from shalewater.errors import counted
from shalewater.measures.calendar import periods_text
from shalewater.program.data.arrays import Mask
from shalewater.program.data.leases import LEAD_TIME, LEASE_RULES, MIN_TERM
from shalewater.program.data.program import Program
from shalewater.solver.formulations.linear import WHOLE


def is_lease_rule(program: Program, node: str, rule: str) -> bool:
    return node in program.leases and rule in LEASE_RULES


def lease_rows(program: Program, *rules: str) -> Mask:
    """Return the rows of these rules of the leases."""
    labels = program.rules
    return np.array([each.node in program.leases and each.name in rules for each in labels], bool)


def lease_reason(program: Program, node: str, rule: str, items: Mapping[int, float]) -> str:
    """Return why a lease's rule is missed, given by how many `items` in each period."""
    lease, calendar = program.leases[node], program.calendar
    if rule == LEAD_TIME:
        wait = "in the horizon"
        if lease.earliest <= program.periods:
            wait = f"before {periods_text([lease.earliest], calendar)}"
        beyond = " beyond what is on its way" if lease.past.arriving else ""
        return (
            f"{node}: given its lead_time, nothing{beyond} can be brought {wait}, "
            f"which leaves it {math.ceil(sum(items.values()) - WHOLE):,} short"
        )
    cause = "what the old plan had on its way still comes"
    if rule == MIN_TERM:
        cause = f"given its min_term, each item stays for {counted(lease.min_term, 'period')}"
    when = periods_text(items, calendar)
    return f"{node}: {cause}, which is {max(items.values()):,.0f} too many in {when}"
