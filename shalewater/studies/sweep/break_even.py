"""Break-even analysis: where, along a sweep, a technology enters or leaves the plan.

Each plan's value is a straight line in a price, so two plans break even where their lines cross. A
solve at that price either confirms it, or finds a third plan and narrows the bracket. This is the
Eisner-Severance method. Where the lines are not known, the bracket is bisected.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

from shalewater.document.core.overrides import matching
from shalewater.errors import InputError, suggest
from shalewater.results.results import node_of
from shalewater.results.types import PlanData
from shalewater.studies.engine.run import Effort, Outcome, Run, decisions
from shalewater.studies.engine.runner import Runner
from shalewater.studies.sampling.grid import Grid

_TRICKLE, _TRICKLE_SHARE = 0.5, 1e-3
"""A node is in use above this many m³ and this share of the busiest node's. Less is noise."""
_MOST_PROBES = 8


class BreakEven(NamedTuple):
    path: str
    what: str
    change: str
    """It "enters" or "leaves" the plan as the value rises."""
    low: float
    high: float
    estimate: float | None
    unit: str
    confirmed: bool
    """Whether a solve at the estimate found no better plan than the two that tie there."""


class _End(NamedTuple):
    """One end of a bracket."""

    amount: float
    outcome: Outcome
    plan: PlanData

    @property
    def used(self) -> set[str]:
        passed: dict[str, float] = defaultdict(float)
        for row in self.plan["flows"]:
            for port in (row["from"], row["to"]):
                passed[node_of(port)] += row["volume"]
        least = max(_TRICKLE, _TRICKLE_SHARE * max(passed.values(), default=0))
        return {node for node, volume in passed.items() if volume > least}


class BreakEvenSearch:
    def __init__(
        self,
        grid: Grid,
        run_at: Callable[[Mapping[str, Any]], Run | Outcome],
        runner: Runner,
        wanted: str | None,
        runs: Sequence[Run | Outcome],
    ) -> None:
        self.grid, self.run_at, self.runner, self.wanted = grid, run_at, runner, wanted
        documents = [run.document for run in runs if isinstance(run, Run)]
        kinds = {name: node["type"] for each in documents for name, node in each["nodes"].items()}
        by_type: dict[str, set[str]] = {}
        for name, kind in kinds.items():
            by_type.setdefault(kind, set()).add(name)
        if wanted is not None:
            if not (nodes := set(matching(wanted, kinds)) or by_type.get(wanted)):
                hint = suggest(wanted, [*kinds, *by_type])
                raise InputError(f"there is no node or type '{wanted}' to break even{hint}")
            if not any(grid.amounts(axis) for axis in range(len(grid.paths))):
                raise InputError("a break-even needs a path whose values are numbers in one unit")
            self.groups = {wanted: nodes}
            """The sets of nodes whose entry into the plan is looked for, by their labels."""
        else:
            types = {f"{kind} (any)": nodes for kind, nodes in by_type.items() if len(nodes) > 1}
            self.groups = types | {name: {name} for name in kinds}

    def find(self, outcomes: Sequence[Outcome]) -> list[BreakEven]:
        at, found = dict(zip(self.grid.points, outcomes, strict=True)), []
        for axis in range(len(self.grid.paths)):
            if (amounts := self.grid.amounts(axis)) is None:
                continue
            line = zip(amounts[0], map(at.__getitem__, self.grid.line(axis)), strict=True)
            ends = [_End(amount, each, each.plan) for amount, each in line if each.plan]
            for low, high in pairwise(sorted(ends, key=lambda end: end.amount)):
                before, after = low.used, high.used
                for what, nodes in self.groups.items():
                    if bool(nodes & before) != bool(nodes & after) and low.amount < high.amount:
                        found.append(self._narrow(axis, amounts[1], what, low, high))
        return found

    def _narrow(self, axis: int, unit: str, what: str, low: _End, high: _End) -> BreakEven:
        path, nodes = self.grid.paths[axis], self.groups[what]
        used_below, confirmed = bool(nodes & low.used), False

        def run(amount: float, effort: Effort, *ends: _End) -> Run | Outcome:
            value = f"{amount!r} {unit}" if unit else int(amount) if amount.is_integer() else amount
            made = self.run_at(self.grid.changes(self.grid.centre) | {path: value})
            starts = [decisions(end.plan) for end in ends]
            return replace(made, starts=starts, effort=effort) if isinstance(made, Run) else made

        def crossing() -> float | None:
            swapped = [run(high.amount, "price", low), run(low.amount, "price", high)]
            priced = [[*each.priced, None][0] for each in self.runner.map("pricing plans", swapped)]
            if priced[0] is None or priced[1] is None:
                return None
            lead = max(low.outcome.score - priced[1], 0)
            lag = max(high.outcome.score - priced[0], 0)
            width = high.amount - low.amount
            return low.amount + lead / (lead + lag) * width if lead + lag > 0.01 else None

        estimate = crossing()
        for _ in range(_MOST_PROBES if self.wanted else 0):
            amount = (low.amount + high.amount) / 2 if estimate is None else estimate
            probe = run(amount, "solve", low, high)
            if isinstance(probe, Outcome):  # the key may take only whole numbers
                probe = run(amount := float(round(amount)), "solve", low, high)
            outcome = self.runner.map(f"narrowing down {what}", [probe])[0]
            if not outcome.plan:
                break
            close = 0.05 + 1e-7 * abs(outcome.score)
            ties = [each is not None and each > outcome.score - close for each in outcome.priced]
            confirmed = amount == estimate and all(ties)
            if confirmed or not low.amount < amount < high.amount:
                break
            end = _End(amount, outcome, outcome.plan)
            low, high = (end, high) if bool(nodes & end.used) == used_below else (low, end)
            estimate = crossing()
        change = "leaves" if used_below else "enters"
        return BreakEven(path, what, change, low.amount, high.amount, estimate, unit, confirmed)
