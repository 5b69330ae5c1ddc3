"""Warnings about a plan that holds, but may mislead whoever carries it out."""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from shalewater.measures.calendar import periods_text
from shalewater.measures.display import money
from shalewater.plan.verify import PlanCheck
from shalewater.solver.budget import Budget
from shalewater.solver.diagnosis.amounts import amount_text
from shalewater.solver.diagnosis.late_flowback import pushed_flowback
from shalewater.solver.diagnosis.pump_rates import hidden_pump_rates

PRICING_SECONDS = 5.0
"""The most that is spent on pricing what the warnings are about."""


def warnings_about(plan: PlanCheck, budget: Budget) -> list[str]:
    """Return the warnings about a plan that holds, in the file's own units and dates."""

    def priced() -> list[str]:
        return [*pushed_flowback(plan, budget.share(0.5)), *hidden_pump_rates(plan, budget)]

    # HiGHS keeps a scheduler for each thread, and the caller's may have other settings.
    with ThreadPoolExecutor(1) as thread:
        return [*thread.submit(priced).result(), *_builds_that_never_serve(plan)]


def _builds_that_never_serve(plan: PlanCheck) -> Iterator[str]:
    program = plan.program
    costs = np.array([account.kind == "cost" for account in program.accounts], float)
    for where, menu in program.capacity_options.items():
        if not (order := menu.read(plan.x)) or menu.serves(order) <= program.periods:
            continue
        size, steps = menu.sizes[order.size], menu.steps.ravel()
        ordered, serves = (
            periods_text([t], program.calendar) for t in (order.period, menu.serves(order))
        )
        paid = float((costs @ program.ledger)[steps] @ plan.x[steps])
        charged = "" if menu.placed else f", of which the plan is charged {money(paid)}"
        yield (
            f"{where}: '{size.name}' is ordered in {ordered}, but never serves: its lead_time "
            f"makes it ready only in {serves}, after the horizon. Its "
            f"{amount_text(program, size.capacity, menu.unit)} cost {money(size.capital)}{charged}."
            " Lengthen the horizon, or check any rule that has it built."
        )
