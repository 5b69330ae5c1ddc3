"""Where a plan's water is in the current period, and what is dissolved in it."""

from collections import Counter, defaultdict

import numpy as np

from oracle.document import at, node_of
from oracle.schedule import Schedule

ROUND_OFF = 1e-6  # mg/L, so that a limit of zero can be met


class Water:
    def __init__(self, document: dict, schedule: Schedule):
        self.nodes, self.schedule = document["nodes"], schedule
        # Salt goes first, as it sets how far a desalinator concentrates everything else.
        self.components = sorted(document.get("components", ["tds"]), key=lambda c: c != "tds")
        self.period, self.flows = 0, Counter()  # by arc
        self.volume = Counter()  # by port
        self.inflow = Counter()  # by node
        self.level = Counter()  # by store
        self.blend = defaultdict(Counter)  # mg/L inside each node, by component
        self.mass = defaultdict(Counter)  # g entering each port, by component
        for name, node in self.nodes.items():
            self.level[name] = float(node.get("initial_level", 0))
            for component, concentration in node.get("initial_quality", {}).items():
                self.blend[component][name] = concentration

    def move(self, period: int, flows: Counter):
        """Begin a period. Each store then brings its own level up to date."""
        self.period, self.flows = period, flows
        self.volume, self.inflow = Counter(), Counter()
        for (tail, head, _), volume in flows.items():
            self.volume[tail] += volume
            self.volume[head] += volume
            self.inflow[node_of(head)] += volume
        for component in self.components:
            self.mix(component)

    def mix(self, component: str):
        """Solve every node's mass balance at once, since water may go round within a period."""
        index = {name: row for row, name in enumerate(self.nodes)}
        streams = [
            (node_of(tail), head, volume, *self.outlet(tail, component))
            for (tail, head, _), volume in self.flows.items()
            if volume > 0
        ]
        water = np.array([max(self.level.get(name, 0.0), 0.0) for name in index])
        supplied = water * [self.blend[component][name] for name in index]
        passed_on = np.zeros((len(index), len(index)))
        for origin, head, volume, gain, offset in streams:
            row = index[node_of(head)]
            water[row] += volume
            supplied[row] += volume * offset
            passed_on[row, index[origin]] += volume * gain
        water[water == 0] = 1  # a dry node holds no solute
        # Least squares copes with a loop that nothing feeds, whose balance is singular.
        solution = np.linalg.lstsq(
            np.eye(len(index)) - passed_on / water[:, None], supplied / water
        )
        blend = self.blend[component] = Counter(dict(zip(index, solution[0].tolist(), strict=True)))
        self.mass[component] = Counter()
        for origin, head, volume, gain, offset in streams:
            self.mass[component][head] += volume * (gain * blend[origin] + offset)

    def outlet(self, port: str, component: str) -> tuple[float, float]:
        """A port's concentration, as (gain, offset) on the blend inside its node."""
        name, _, side = port.partition(".")
        node = self.nodes[name]
        if node["type"] in ("source", "produced_water"):
            return 0, at(node.get("quality", {}).get(component, 0), self.period)
        if side == "flowback":
            return 0, self.schedule.flowback_quality(name, component, self.period)
        if node["type"] == "treatment":
            passed, recovery = 1 - node.get("removal", {}).get(component, 0), node["recovery"]
            if side == "treated":
                return passed, 0
            return ((1 - recovery * passed) / (1 - recovery) if recovery < 1 else 0), 0
        if side in ("distillate", "treated"):
            return 0, 0
        if side == "brine" and component == "tds":
            return 0, node["brine_tds"]
        if side == "brine":
            feed_tds = self.blend["tds"][name]
            return (node["brine_tds"] / feed_tds if feed_tds > ROUND_OFF else 0), 0
        return 1, 0

    def entering(self, name: str, component: str) -> float:
        """The concentration of the blend of all that enters a node."""
        mass = sum(g for port, g in self.mass[component].items() if node_of(port) == name)
        return mass / self.inflow[name]
