"""What a plan holds back: by whom and when, and how much of it is deferred or lost."""

from collections import defaultdict
from typing import NamedTuple

from shalewater.plugin.shut_in import DEFERRED, SHUT_IN
from shalewater.results.types import PlanData

LEAST_SHARE = 1e-6
"""A smaller share is what a solver's tolerance leaves of 0."""
WATER = "water"

Wells = tuple[str, ...]
"""It is empty for a node as a whole."""


class HeldBack(NamedTuple):
    """The m³ that are shut in, and the part of them that is produced in the end."""

    shut_in: float
    deferred: float

    @property
    def lost(self) -> float:
        return max(self.shut_in - self.deferred, 0.0)


class ShutIns:
    """A plan's shut-ins. It is false if there are none."""

    def __init__(self, data: PlanData, periods: range) -> None:
        dearest_first = sorted(data.get("curtailment", []), key=lambda row: -row["cost"])
        self.nodes = {row["node"]: row for row in dearest_first}
        self.cost = sum(row["cost"] for row in self.nodes.values())
        inside = (row for row in data.get("shut_in", []) if row["period"] in periods)
        self.rows = [row for row in inside if row["share"] > LEAST_SHARE]
        self.held: dict[str, dict[str, HeldBack]] = {}
        """By what is held back, with the water last, and then by node."""
        later = {(row["node"], row["name"]): row.get("beyond", 0.0) for row in data["series"]}
        for row in data["series"]:
            name, node = row["name"].removesuffix(SHUT_IN.format("")), row["node"]
            if node in self.nodes and name != row["name"]:
                deferred = later.get((node, DEFERRED.format(name)), 0.0)
                self.held.setdefault(name, {})[node] = HeldBack(sum(row["values"]), deferred)
        self.held = dict(sorted(self.held.items(), key=lambda e: (e[0] == WATER, e[0] == "gas")))

    def __bool__(self) -> bool:
        return bool(self.nodes)

    def total(self, name: str) -> HeldBack:
        """Return what all the nodes hold back of the water, the gas or a product."""
        each = self.held[name].values()
        return HeldBack(sum(held.shut_in for held in each), sum(held.deferred for held in each))

    def periods(self, node: str) -> list[int]:
        return sorted({int(t) for cause in self.nodes[node]["causes"] for t in cause["periods"]})

    def shares(self) -> dict[tuple[int, str, Wells], float]:
        """Return the shares by period and node. Wells that have the same share are put together."""
        wells: dict[tuple[int, str, float], list[str]] = defaultdict(list)
        for row in self.rows:
            wells[int(row["period"]), row["node"], row["share"]] += filter(None, [row.get("well")])
        return {(t, node, tuple(names)): share for (t, node, share), names in wells.items()}
