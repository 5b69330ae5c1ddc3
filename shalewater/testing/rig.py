"""The test rig: a source and a sink between which a plugin is tried, and a quick solve."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from shalewater import api
from shalewater.document.core.node_names import Mention
from shalewater.errors import dotted
from shalewater.model.build import Model
from shalewater.plan.plan import data_of
from shalewater.plugin import (
    UNLIMITED,
    ByComponent,
    ByName,
    Node,
    Number,
    Quality,
    Range,
    Series,
    Stream,
    Unit,
    registry,
)
from shalewater.results.types import PlanData
from shalewater.solver.progress import Progress

REWARD = 1e4
"""The USD earned for each m³ that is fed, which makes the plugin work whatever it costs."""
_ENOUGH_SECONDS = 2

Neighbours = Mapping[str, Mapping[str, float | Sequence[float]]]
"""By node and by series, one amount for all periods or one for each."""


class Feed(Unit):
    def _offered(self, feed: Quality) -> Quality:
        return {k: Range(min(c.values()), max(c.values())) for k, c in self.quality.items()}

    type = "contract_feed"
    outlets = {"out": _offered}

    most = Number("m3/period", "Most that it offers")
    quality = ByComponent(Series("mg/L", "Concentration", default=0))

    def build(self, node: Node) -> None:
        for t in node.periods:
            volume = node.volume("out", t)
            node.send("out", t, Stream.at(volume, {k: c[t] for k, c in self.quality.items()}))
            node.require("most", t, volume <= self.most)
            node.record("fresh water", t, volume)
            node.earn("reward", t, REWARD * volume)


class Drain(Unit):
    type = "contract_drain"
    inlets = ["in"]

    most = Number("m3/period", "Most that it takes")
    price = Series("USD/m3", "Reward", default=0)

    def build(self, node: Node) -> None:
        for t in node.periods:
            node.require("most", t, node.volume("in", t) <= self.most)
            node.record("disposed", t, node.volume("in", t))
            node.earn("reward", t, self.price[t] * node.volume("in", t))


class Neighbour(Unit):
    type = "contract_neighbour"

    series = ByName(Series("", "What it records", minimum=-UNLIMITED))

    def build(self, node: Node) -> None:
        for name, given in self.series.items():
            # In a field the plan decides a series, so a plugin must not take it for a number.
            low, high = min(0, *given.values()), max(0, *given.values())
            amount = node.variable(name, low=low, high=high)
            for t in node.periods:
                node.require(f"given {name}", t, amount[t] == given[t])
                node.record(name, t, amount[t])


def with_neighbours(
    nodes: Mapping[str, Any], neighbours: Neighbours, named: Iterable[Mention]
) -> dict[str, Any]:
    """Return the rig's nodes and the neighbours, which must include each node that is `named`."""
    for name in (name for name in neighbours if name in nodes):
        raise ValueError(f"the check has its own node '{name}'; give the neighbour another name")
    for name, path, _ in (each for each in named if each.name not in {*nodes, *neighbours}):
        raise ValueError(
            f"'{dotted(path)}' names the node '{name}'; say what that records, as in "
            f"neighbours={{'{name}': {{'gas': 1000}}}}"
        )
    added = {name: {"type": Neighbour.type, "series": each} for name, each in neighbours.items()}
    return {**nodes, **added}


@contextmanager
def registered(kind: Any) -> Iterator[None]:
    """Register the class under test and the rig's own units, for the length of a `with` block."""
    known, names = registry.catalogue().owners, []
    try:
        for each in (each for each in (kind, Feed, Drain, Neighbour) if each not in known):
            names.append(registry.register(each, name=f"{each.type} under test"))
        yield
    finally:
        for name in names:
            registry.unregister(name)


def find_plan(model: Model) -> PlanData:
    """Return a plan in which water flows. A check needs no proof that it is the best."""

    def stop_when_good_enough(progress: Progress) -> None:
        if progress.value and progress.seconds > _ENOUGH_SECONDS:
            raise KeyboardInterrupt

    return data_of(api.solve(model, gap=0.01, progress=stop_when_good_enough))
