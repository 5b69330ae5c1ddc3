"""Warnings about a plan that holds, but may mislead whoever carries it out."""

from collections.abc import Iterator

import numpy as np

from shalewater.measures.calendar import periods_text
from shalewater.measures.display import format_money
from shalewater.plan.verify import PlanCheck
from shalewater.solver.backends.highs import in_own_thread
from shalewater.solver.budget import Budget
from shalewater.solver.diagnosis.amounts import amount_text
from shalewater.solver.diagnosis.late_flowback import pushed_flowback
from shalewater.solver.diagnosis.pump_rates import hidden_pump_rates

PRICING_SECONDS = 5.0
"""The most that is spent on pricing what the warnings are about."""


def warnings_about(plan: PlanCheck, budget: Budget) -> list[str]:
    """Return the warnings about a plan that holds, in the file's own units and dates."""
    late = in_own_thread(lambda: pushed_flowback(plan, budget.share(0.5)))
    rates = in_own_thread(lambda: hidden_pump_rates(plan, budget))
    return [*late, *rates, *_builds_that_never_serve(plan)]


def _builds_that_never_serve(plan: PlanCheck) -> Iterator[str]:
    program = plan.program
    costs = np.array([account.kind == "cost" for account in program.accounts], float)
    for where, options in program.capacity_options.items():
        if not (order := options.read(plan.x)) or options.serves(order) <= program.periods:
            continue
        size, steps = options.sizes[order.size], options.steps.ravel()
        ordered = periods_text([order.period], program.calendar)
        serves = periods_text([options.serves(order)], program.calendar)
        paid = float((costs @ program.ledger)[steps] @ plan.x[steps])
        charged = "" if options.placed else f", of which the plan is charged {format_money(paid)}"
        yield (
            f"{where}: '{size.name}' is ordered in {ordered}, but never serves: its lead_time "
            f"makes it ready only in {serves}, after the horizon. Its "
            f"{amount_text(program, size.capacity, options.unit)} cost {format_money(size.capital)}"
            f"{charged}. Lengthen the horizon, or check any rule that has it built."
        )
