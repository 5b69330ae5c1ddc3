"""Where a plan's water is in the current period, and what is dissolved in it."""

from collections import Counter, defaultdict

import numpy as np

from oracle.document import arc_key, at, node_of
from oracle.schedule import Schedule

ROUND_OFF = 1e-6  # mg/L, so that a limit of zero can be met


class Water:
    def __init__(self, document: dict, schedule: Schedule):
        self.nodes, self.schedule = document["nodes"], schedule
        # Salt goes first, as it sets how far a desalinator concentrates everything else.
        self.components = sorted(document.get("components", ["tds"]), key=lambda c: c != "tds")
        self.period, self.flows = 0, Counter()  # by arc
        self.delays = {arc_key(arc): arc.get("delay", 0) for arc in document["arcs"]}
        self.due = defaultdict(list)  # by period: the inlet, m³ and mg/L of what is on its way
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
        self.period = period
        self.volume, self.inflow = Counter(), Counter()
        slow = {key: volume for key, volume in flows.items() if self.delays[key]}
        self.flows = {key: volume for key, volume in flows.items() if key not in slow}
        for (tail, _, _), volume in flows.items():
            self.volume[tail] += volume
        prompt = [(head, volume, None) for (_, head, _), volume in self.flows.items()]
        for head, volume, _ in prompt + self.due[period]:
            self.volume[head] += volume
            self.inflow[node_of(head)] += volume
        for component in self.components:
            self.mix(component)
        for key, volume in slow.items():
            quality = {component: self.leaving(key[0], component) for component in self.components}
            self.due[period + self.delays[key]].append((key[1], volume, quality))

    def leaving(self, port: str, component: str) -> float:
        gain, offset = self.outlet(port, component)
        return gain * self.blend[component][node_of(port)] + offset

    def mix(self, component: str):
        """Solve every node's mass balance at once, since water may go round within a period."""
        index = {name: row for row, name in enumerate(self.nodes)}
        streams = [
            (node_of(tail), head, volume, *self.outlet(tail, component))
            for (tail, head, _), volume in self.flows.items()
            if volume > 0
        ]
        for head, volume, quality in self.due[self.period]:
            streams.append((node_of(head), head, volume, 0, quality[component]))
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
