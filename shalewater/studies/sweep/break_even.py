"""Break-even analysis: where, along a sweep, a technology enters or leaves the plan.

Each plan's value is a straight line in a price, so the break-even is where the best line of the
plans that use the technology crosses the best of those that do not. A solve at that price, called
a probe, either confirms it or adds a line. This is the Eisner-Severance method. Where the lines are
not known, the bracket is bisected.
"""

import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

from shalewater.errors import InputError
from shalewater.results.types import Decisions
from shalewater.studies.engine.node_groups import nodes_in_use, nodes_named
from shalewater.studies.engine.run import NOT_RUN, Effort, Outcome, Run, decisions
from shalewater.studies.engine.runner import Runner
from shalewater.studies.sampling.grid import Grid

_MOST_PROBES = 8
"""For each bracket that the grid shows."""
_TIE, _TIE_SHARE = 0.05, 1e-7
"""Two plans tie within this many USD and this share of their value."""
_SAME_AMOUNT = 1e-9

RunAt = Callable[[Mapping[str, Any]], Run | Outcome]
Line = tuple[float, float]
"""A plan's values at the two ends of a bracket."""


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


class Probe(NamedTuple):
    """A solve between the grid's values, with the best plan that is known there."""

    path: str
    amount: float
    unit: str
    in_use: bool
    outcome: Outcome


class Findings(NamedTuple):
    outcomes: list[Outcome]
    """The grid's outcomes, which the probes' plans may have improved."""
    entries: list[BreakEven]
    probes: list[Probe]


class BreakEvenSearch:
    def __init__(
        self,
        grid: Grid,
        run_at: RunAt,
        runner: Runner,
        wanted: str | None,
        runs: Sequence[Run | Outcome],
    ) -> None:
        self.grid, self.run_at, self.runner, self.wanted = grid, run_at, runner, wanted
        documents = [run.document for run in runs if isinstance(run, Run)]
        types = {name: node["type"] for each in documents for name, node in each["nodes"].items()}
        if wanted is not None:
            self.groups = {wanted: set(nodes_named(wanted, types, "to break even"))}
            """The sets of nodes whose entry into the plan is looked for, by their labels."""
            if not any(grid.amounts(axis) for axis in range(len(grid.paths))):
                raise InputError("a break-even needs a path whose values are numbers in one unit")
        else:
            by_type: dict[str, set[str]] = {}
            for name, kind in types.items():
                by_type.setdefault(f"{kind} (any)", set()).add(name)
            self.groups = {label: nodes for label, nodes in by_type.items() if len(nodes) > 1}
            self.groups |= {name: {name} for name in types}

    def find(self, outcomes: Sequence[Outcome]) -> Findings:
        grid, entries, probes = self.grid, list[BreakEven](), list[Probe]()
        at = dict(zip(grid.points, outcomes, strict=True))
        for axis, path in enumerate(grid.paths):
            if (numbers := grid.amounts(axis)) is None:
                continue
            amounts, unit = numbers
            points = dict(zip(amounts, grid.line(axis), strict=True))
            known = _Path(self, path, unit, {amount: at[each] for amount, each in points.items()})
            if self.wanted:
                probes += known.narrow(self.wanted, self.groups[self.wanted])
                at |= {each: known.best[amount] for amount, each in points.items()}
            found = [each for group in self.groups.items() for each in known.entries(*group)]
            entries += sorted(found, key=lambda each: each.low)
        return Findings([at[point] for point in grid.points], entries, probes)


class _Path:
    """All that is known along one path: the best outcome at each value, and every plan found."""

    def __init__(
        self, search: BreakEvenSearch, path: str, unit: str, best: dict[float, Outcome]
    ) -> None:
        self.search, self.runner, self.path, self.unit = search, search.runner, path, unit
        self.best = best
        self._used = {at: nodes_in_use(each.plan) for at, each in best.items() if each.plan}
        self._spare: list[Decisions] = []  # the probes' plans, and those that they have replaced
        self._confirmed: list[float] = []
        self._runs: dict[float, Run | Outcome] = {}

    def entries(self, what: str, nodes: Collection[str]) -> Iterator[BreakEven]:
        for low, high in pairwise(sorted(self._used)):
            below, above = (not self._used[end].isdisjoint(nodes) for end in (low, high))
            if below != above:
                estimate = self._crossing(nodes, low, high)
                confirmed = estimate is not None and _among(estimate, self._confirmed)
                change = "leaves" if below else "enters"
                yield BreakEven(self.path, what, change, low, high, estimate, self.unit, confirmed)

    def narrow(self, what: str, nodes: Collection[str]) -> list[Probe]:
        """Solve inside the widest bracket that is not confirmed, again and again."""
        given, tried, ties = set(self.best), list[float](), dict[float, Outcome]()
        for _ in range(_MOST_PROBES * len(list(self.entries(what, nodes)))):
            entries = sorted(self.entries(what, nodes), key=lambda each: each.low - each.high)
            open_ = {self._next_amount(each): each for each in entries if not each.confirmed}
            if (amount := next((at for at in open_ if not _among(at, tried)), None)) is None:
                break
            tried.append(amount)
            entry = open_[amount]
            probe = self._run(amount, "solve", self._plans_for(entry.low, entry.high))
            (outcome,) = self.runner.map(f"narrowing down {what}", [probe])
            if not outcome.plan:
                continue
            known = max((each for each in outcome.priced if each is not None), default=None)
            tie = known is not None and outcome.score < known + _TIE + _TIE_SHARE * abs(known)
            if tie and amount == entry.estimate:
                self._confirmed.append(amount)
                ties[amount] = outcome
            else:
                self._add(amount, outcome)
        return [
            Probe(self.path, amount, self.unit, not nodes_in_use(each.plan).isdisjoint(nodes), each)
            for amount, each in sorted({**ties, **self.best}.items())
            if amount not in given and each.plan
        ]

    def _next_amount(self, entry: BreakEven) -> float:
        amount = (entry.low + entry.high) / 2 if entry.estimate is None else entry.estimate
        valid = isinstance(self._run(amount, "price", []), Run)
        return amount if valid else float(round(amount))  # the key may take only whole numbers

    def _add(self, amount: float, outcome: Outcome) -> None:
        """Keep a probe's plan, and let it replace any worse one at another value."""
        assert outcome.plan
        self._keep(amount, outcome)
        self._spare.append(plan := decisions(outcome.plan))
        others = {at: own for at, own in self.best.items() if own.status != "infeasible"}
        runs = [self._run(at, "adopt", [plan], own) for at, own in others.items()]
        for at, found in zip(others, self.runner.map("sharing plans", runs), strict=True):
            self._keep(at, found)

    def _keep(self, amount: float, outcome: Outcome) -> None:
        own = self.best.get(amount, NOT_RUN)
        if outcome.plan and outcome.score > own.score:
            self._spare += [decisions(own.plan)] if own.plan else []
            self.best[amount], self._used[amount] = outcome, nodes_in_use(outcome.plan)

    def _plans_for(self, low: float, high: float) -> list[Decisions]:
        """Return the plans of a bracket's two ends, and then the others that may be best in it."""
        plans = [decisions(plan) for end in (low, high) if (plan := self.best[end].plan)]
        for spare in self._spare:
            plans += [] if spare in plans else [spare]
        return plans

    def _crossing(self, nodes: Collection[str], low: float, high: float) -> float | None:
        """Return up to where some plan like that at `low` is as good as all that are unlike it."""
        plans = self._plans_for(low, high)
        lefts, rights = self._values(low, plans), self._values(high, plans)
        lines = [
            None if left is None or right is None else (left, right)
            for left, right in zip(lefts, rights, strict=True)
        ]
        # If a plan does not hold at both ends, its value is no straight line between them.
        if not (lines[0] and lines[1]) or math.dist(lines[0], lines[1]) < _TIE:
            return None
        like, unlike = list[Line](), list[Line]()
        for plan, line in zip(plans, lines, strict=True):
            alike = nodes_in_use(plan).isdisjoint(nodes) == self._used[low].isdisjoint(nodes)
            (like if alike else unlike).extend([line] if line else [])
        reach = max(min(_lead_ends(one, other) for other in unlike) for one in like)
        return low + reach * (high - low)

    def _values(self, amount: float, plans: list[Decisions]) -> list[float | None]:
        """Return each plan's value at an amount, or None if it does not hold there."""
        own = self.best[amount]
        known = Outcome("unchanged", priced=[own.value])
        runs = [
            known
            if own.plan and plan == decisions(own.plan)
            else self._run(amount, "price", [plan])
            for plan in plans
        ]
        return [[*each.priced, None][0] for each in self.runner.map("pricing plans", runs)]

    def _run(
        self, amount: float, effort: Effort, starts: list[Decisions], own: Outcome | None = None
    ) -> Run | Outcome:
        if amount not in self._runs:
            whole = int(amount) if amount.is_integer() else amount
            value, grid = f"{amount!r} {self.unit}" if self.unit else whole, self.search.grid
            self._runs[amount] = self.search.run_at(grid.changes(grid.centre) | {self.path: value})
        if isinstance(run := self._runs[amount], Outcome):
            return run
        run = replace(run, starts=list(starts), effort=effort)
        return replace(run, floor=own.value, bound=own.bound) if own else run


def _lead_ends(one: Line, other: Line) -> float:
    """Return the last share of a bracket at which one line is not below another, or else 0."""
    lead, lag = one[0] - other[0], other[1] - one[1]
    if lag <= 0:
        return 1.0
    return max(lead, 0) / (max(lead, 0) + lag)


def _among(amount: float, amounts: Collection[float]) -> bool:
    return any(abs(amount - each) <= _SAME_AMOUNT * max(abs(each), 1) for each in amounts)
