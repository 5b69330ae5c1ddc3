"""The superstructure: a valid field, as a graph of nodes and arcs."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import networkx as nx

from shalewater.document.core import tree, yaml_text
from shalewater.document.core.format import ArcSpec
from shalewater.document.core.ports import Port, arc_label, read_port
from shalewater.document.load.flat import ValidDocument
from shalewater.document.load.graphs import to_graph
from shalewater.document.shorthand.context import Course
from shalewater.errors import Problem
from shalewater.measures.quantities import CUBIC_METRES_PER_BARREL
from shalewater.plugin import Setting, Unit

_USUAL_TRUCK_LOAD = 110 * CUBIC_METRES_PER_BARREL


@dataclass(frozen=True, eq=False)
class NetworkArc:
    """An arc from an outlet (`tail`) to an inlet (`head`). `route` has its keys from the file."""

    index: int
    tail: Port
    head: Port
    route: ArcSpec

    def __str__(self) -> str:
        return arc_label(self.tail, self.head, self.route.mode)


class Superstructure:
    """A field and every option for its water, as `shalewater.load` returns it.

    A superstructure does not change. To vary one, load it again with overrides, as in
    `shalewater.load(field.to_dict(), overrides={"nodes.injection.cost": 120})`.
    """

    def __init__(self, flat: ValidDocument, scenario: str | None) -> None:
        self._flat = flat
        self.scenario: str | None = scenario
        """The name of the scenario that was applied, or `None`."""

    @property
    def name(self) -> str:
        """The field's name."""
        return self._flat.document.name

    @property
    def setting(self) -> Setting:
        """The facts about the whole field.

        Among them are `periods`, `days_per_period`, `components`, `gas_price` and
        `require_all_wells`.
        """
        return self._flat.setting

    @property
    def warnings(self) -> tuple[Problem, ...]:
        """A `Problem` for each thing in the input that is allowed but doubtful."""
        return tuple(tree.merge_repeats(self._flat.findings.warnings))

    @cached_property
    def graph(self) -> nx.MultiDiGraph:
        """The field as a NetworkX `MultiDiGraph`, which `load` reads back as the same field.

        A node's attributes are its keys, with its location as `at`. It also has `unit`, which shows
        its parameters as they were read, so `graph.nodes["injection"]["unit"].cost[1]` is that
        node's cost in period 1. An edge has `outlet`, `inlet`, `mode`, `distance` and its arc's
        other keys. `graph.graph` has the file's other sections. A plugin's key that is called
        `unit`, `outlet` or `inlet` ends in an underscore here.

        Changes to the graph count only in the field that `load` makes of it. There, as in a
        scenario, an outlet that has lost all its arcs lets nothing out.
        """
        return to_graph(self._flat.root, self._flat.units)

    def to_dict(self) -> dict[str, Any]:
        """Return a copy of the flat document, with all changes applied. `load` accepts it.

        Scenarios stay as they were written, so one that names a shorthand, such as a template,
        works only on the original file.
        """
        document: dict[str, Any] = tree.plain(self._flat.root)
        return document

    def to_yaml(self) -> str:
        """Return the same flat document as `to_dict`, as YAML text."""
        return yaml_text.dump(self._flat.root)

    @cached_property
    def _network(self) -> "Network":
        return Network(self._flat)

    def __repr__(self) -> str:
        return (
            f"<Superstructure {self.name!r}: {len(self._flat.units)} nodes, "
            f"{len(self._network.arcs)} arcs, {len(self.setting.periods)} periods>"
        )


class Network:
    """The internal view of a superstructure, with the arcs that leave and enter each port."""

    def __init__(self, flat: ValidDocument) -> None:
        self.flat = flat
        self.document = flat.document
        self.setting = flat.setting
        self.units: Mapping[str, Unit] = flat.units
        self.shut = {read_port(text, "from", flat.units) for text in flat.document.shut}
        self.arcs: list[NetworkArc] = []
        self.leaving: dict[Port, list[NetworkArc]] = defaultdict(list)
        self.entering: dict[Port, list[NetworkArc]] = defaultdict(list)
        for index, route in enumerate(flat.document.arcs):
            tail = read_port(route.from_, "from", flat.units)
            arc = NetworkArc(index, tail, read_port(route.to, "to", flat.units), route)
            self.arcs.append(arc)
            self.leaving[arc.tail].append(arc)
            self.entering[arc.head].append(arc)

    def truck_load(self, arc: NetworkArc) -> float | None:
        """Return the m³ in one truck on an arc, or None if trucks do not serve it."""
        name = arc.route.mode or ""
        if name not in self.flat.modes:
            return None
        usual = _USUAL_TRUCK_LOAD if "truck" in name.casefold() else None
        return self.flat.modes[name].truck_load or usual

    def course(self, arc: NetworkArc) -> Course | None:
        """Return the line of a map that an arc follows. A two-way pipe has one for both arcs."""
        courses, mode = self.flat.courses, arc.route.mode or ""
        if course := courses.get((arc.tail.node, arc.head.node, mode)):
            return course
        back = courses.get((arc.head.node, arc.tail.node, mode)) if arc.route.line else None
        return back._replace(positions=back.positions[::-1]) if back else None

    def digest(self) -> str:
        """Return a SHA-256 of the inputs, without comments, layout or unused scenarios."""
        inputs = {key: value for key, value in self.flat.root.items() if key != "scenarios"}
        return hashlib.sha256(json.dumps(inputs).encode()).hexdigest()


def network_of(field: Superstructure) -> Network:
    return field._network
