"""Work out how a technology is used, what it displaces, and what could be charged for it."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from shalewater.measures.display import Units
from shalewater.network.superstructure import Superstructure
from shalewater.plan.verify import PlanCheck
from shalewater.program.check.utilisation import utilisation
from shalewater.program.data.program import Program
from shalewater.results.balance import TOLERANCE
from shalewater.results.results import Results, node_of
from shalewater.studies.engine.run import decisions
from shalewater.studies.worth.pairs import Pairs


class Use(NamedTuple):
    """One node in one period."""

    node: str
    period: int
    on_site: float | None  # the count of its fleet, if it has one
    volume: float  # the m³ that it takes in, or else gives
    share: float | None  # of its capacity, if it leases or builds that


class Charge(NamedTuple):
    """Present values in USD, and the m³ that they fall on, each discounted as its money is."""

    now: float  # the costs that the file books to the nodes, less their revenue
    more: float  # that would use up the gain
    volume: float


class Handled(NamedTuple):
    """What all the nodes of a type handle and cost."""

    volume: float = 0.0
    cost: float = 0.0


class Appraisal:
    def __init__(
        self,
        field: Superstructure,
        program: Program,
        name: str,
        nodes: Sequence[str],
        pairs: Pairs,
        units: Units | None,
    ) -> None:
        """`name` is what the user calls the `nodes`. The field with them must have a plan."""
        self.name, self.nodes, self.free, self.held = name, nodes, pairs.free, pairs.held
        plan, lesser = pairs.free.with_it.plan, pairs.free.without.plan
        assert plan
        self.with_it = Results(plan, units)
        self.without = Results(lesser, self.with_it.units) if lesser else None
        self._discount = field.setting.discount
        self._program = program

    @cached_property
    def uses(self) -> list[Use]:
        """The periods in which each node has equipment on site, or handles water."""
        results, found = self.with_it, []
        x = PlanCheck(self._program, decisions(results.data)).x
        for node in self.nodes:
            shares, volumes = utilisation(self._program, x, node), _handled(results, node)
            counts = results.fleets.get(node)
            for t, volume in zip(results.periods, volumes, strict=True):
                count = counts[t - 1] if counts else None
                if count or volume > TOLERANCE or t in shares:
                    found.append(Use(node, t, count, volume, shares.get(t)))
        return found

    @cached_property
    def volumes(self) -> list[float]:
        """By period, the m³ that the nodes take from the rest of the field, or else give to it."""
        results, own = self.with_it, set(self.nodes)
        taken, given = [0.0] * len(results.periods), [0.0] * len(results.periods)
        for row in results.flows:
            tail, head = node_of(row["from"]) in own, node_of(row["to"]) in own
            if head and not tail and (t := results.arrival_period(row)) in results.periods:
                taken[t - 1] += row["volume"]
            elif tail and not head:
                given[int(row["period"]) - 1] += row["volume"]
        return taken if self.takes_water else given

    @cached_property
    def takes_water(self) -> bool:
        """Whether an arc leads to the nodes from the rest of the field. None leads to a source."""
        ends = ((node_of(tail), node_of(head)) for tail, head, _ in self.with_it.arcs)
        return any(head in self.nodes and tail not in self.nodes for tail, head in ends)

    @property
    def charge(self) -> Charge | None:
        """The most that could be charged, unless no gain is known or the file ignores costs."""
        gain, weight = self.free.gain, -self._program.weights["cost"]
        if gain is None or weight <= 0:
            return None
        costs = _net_costs(self.with_it)
        volume = sum(self._discount(t) * each for t, each in enumerate(self.volumes, 1))
        return Charge(sum(costs[node] for node in self.nodes), gain / weight, volume)

    def others(self, results: Results) -> dict[str, Handled]:
        """Return what the other nodes handle and cost in a plan, by their types."""
        found, costs = defaultdict[str, Handled](Handled), _net_costs(results)
        for node in (node for node in results.nodes if node not in self.nodes):
            volume, cost = found[kind := results.kind(node)]
            found[kind] = Handled(volume + sum(_handled(results, node)), cost + costs[node])
        return found


def _handled(results: Results, node: str) -> list[float]:
    balance = results.balances[node]
    return balance.entering if any(balance.entering) else balance.leaving


def _net_costs(results: Results) -> dict[str, float]:
    costs: dict[str, float] = defaultdict(float)
    for row in results.data["terms"]:
        costs[row["node"]] += {"cost": 1, "revenue": -1}.get(row["kind"], 0) * row["amount"]
    return costs
