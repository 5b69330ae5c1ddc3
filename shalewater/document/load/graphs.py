"""Turn a flat document into a NetworkX graph, and a graph into a document.

A node's keys are its attributes, an arc's keys are its edge's, and the other sections are the
graph's. An attribute that starts with an underscore is no key. Ours hold what a graph would lose:

- a node's `_connected` has the outlets that had arcs, and its `_digest` is that of its `unit`;
- an edge's `_index` is its arc's, and its `_defaults` are the attributes that the file left out;
- the graph's `_order` has the order of the sections and of the locations.
"""

import hashlib
import math
from collections import defaultdict
from collections.abc import Container, Mapping
from typing import Any

import networkx as nx

from shalewater.document.core import scenarios, tree
from shalewater.document.core.format import FORMAT
from shalewater.document.core.overrides import is_pattern
from shalewater.document.core.ports import Port, read_port
from shalewater.document.core.tree import Findings, Map, Seq, section
from shalewater.errors import Place, error_at, suggest
from shalewater.plugin import Record, Unit
from shalewater.plugin.parameters import parameters_of

_ENDS = {"from": "outlet", "to": "inlet"}
_DEFAULTS = {"outlet": "out", "inlet": "in", "mode": None, "distance": 0.0}
"""The attributes that every edge has, with their values where the file leaves them out."""
_MAKE_NODES = ("include", "sites", "tables")
"""With one of these sections, a field may have nodes that its graph does not describe."""
_GRAPH = Place("graph")


def to_graph(root: Map, units: Mapping[str, Unit]) -> nx.MultiDiGraph:
    """Return the graph of a valid flat document. It shares no list or mapping with `root`."""
    sections = tree.plain(root)
    order = {"sections": list(sections), "locations": list(sections.get("locations", ()))}
    nodes, arcs, locations = (sections.pop(key, {}) for key in ("nodes", "arcs", "locations"))
    connected = defaultdict(list)
    for port in sorted(scenarios.connected_outlets(root)):
        connected[port.node].append(port.name)
    graph = nx.MultiDiGraph()
    graph.graph.update({"name": "", **sections, "_order": order})
    for name, unit in units.items():
        keys = {_attribute(key, ["unit"]): value for key, value in nodes[name].items()}
        keys |= {"at": locations[name]} if name in locations else {}
        own = {"unit": unit, "_digest": _digest(unit), "_connected": connected[name]}
        graph.add_nodes_from([(name, keys | own)])
    for index, arc in enumerate(arcs):
        ports = {end: read_port(arc[end], end, nodes) for end in _ENDS}
        edge = _edge(arc, ports) | {"_index": index}
        graph.add_edges_from([(ports["from"].node, ports["to"].node, index, edge)])
    return graph


def _edge(arc: Mapping[str, Any], ports: Mapping[str, Port]) -> dict[str, Any]:
    edge = {}
    for key, value in arc.items():
        if key in _ENDS:
            edge[_ENDS[key]] = ports[key].name
        else:
            edge[_attribute(key, _ENDS.values())] = value
    absent = {name: value for name, value in _DEFAULTS.items() if name not in edge}
    bare = [name for end, name in _ENDS.items() if arc[end] == ports[end].node]
    return {**edge, **absent, "_defaults": " ".join([*bare, *absent])}


def _attribute(key: str, taken: Container[str]) -> str:
    """Return a key's attribute, which ends in an underscore if its name has another use."""
    return f"{key}_" if key in taken or key.startswith("_") else key


def _digest(unit: Unit) -> str:
    def values(value: Any) -> Any:
        if isinstance(value, Record):
            parameters = parameters_of(type(value)).values()
            return [values(getattr(value, each.attribute)) for each in parameters]
        if isinstance(value, Mapping):
            return {key: values(each) for key, each in value.items()}
        if isinstance(value, tuple | list):
            return list(map(values, value))
        return value if isinstance(value, str | int | float | None) else type(value).__name__

    return hashlib.sha256(repr(values(unit)).encode()).hexdigest()[:16]


def from_graph(graph: nx.Graph, findings: Findings) -> Map:
    """Return the document that a graph describes, or raise InputError if it describes none."""
    if not graph.is_directed():
        raise error_at(_GRAPH, "is undirected; water needs a DiGraph or a MultiDiGraph")
    root, order = _keys(graph.graph, _GRAPH), graph.graph.get("_order", {})
    for key, part in (("nodes", "nodes"), ("arcs", "edges")):
        if key in root:
            findings.error((key,), f"cannot be an attribute, since the graph has {part}", _GRAPH)
    if root.get("name") == "" and "name" not in order.get("sections", ()):
        del root["name"]
    root.put("format", root.get("format", FORMAT), _GRAPH)
    root.put("nodes", nodes := _nodes(graph, findings), _GRAPH)
    if not any(key in root for key in _MAKE_NODES):
        _check_bare_nodes(graph, nodes, findings)
    root.put("arcs", _arcs(graph, nodes, findings), _GRAPH)
    findings.stop_on_errors()
    if "locations" in order.get("sections", ()) and "locations" not in root:
        # Each node's `at` fills its entry later.
        located = {name: Map() for name in order["locations"] if "at" in section(nodes, name)}
        root.put("locations", tree.from_python(located, _GRAPH), _GRAPH)
    ordered = Map(_GRAPH)
    for key in (key for key in [*order.get("sections", ()), *root] if key in root):
        ordered.put(key, root[key], root.places[key])
    return ordered


def once_connected(graph: nx.Graph) -> set[Port]:
    """Return the outlets that had arcs in the field from which the graph was made."""
    outlets = graph.nodes("_connected", default=())
    return {Port(str(node), name) for node, names in outlets for name in names}


def _keys(attributes: Mapping[Any, Any], place: Place) -> Map:
    """Return the keys that some attributes give. NaN and None stand for no value."""
    named = ((str(name), value) for name, value in attributes.items())
    given = {k.removesuffix("_"): v for k, v in named if k.endswith("_") or not k.startswith("_")}
    keys: Map = tree.from_python(given, place)
    removes = "template" in keys or "include" in keys  # None then removes what those give
    for key, value in list(keys.items()):
        if (value is None and not removes) or (isinstance(value, float) and math.isnan(value)):
            del keys[key]
    return keys


def _nodes(graph: nx.Graph, findings: Findings) -> Map:
    """Return the nodes, except those with edges and no keys, which are only the ends of arcs."""
    nodes, seen = Map(_GRAPH), set()
    for node, attributes in graph.nodes(data=True):
        name, given = str(node), dict(attributes)
        if name in seen:
            findings.error(("nodes", name), "two nodes have this name, as text", _GRAPH)
        seen.add(name)
        unit = given.pop("unit") if isinstance(given.get("unit"), Unit) else None
        if unit and _digest(unit) != given.get("_digest"):
            cause = (
                "was changed or put here, but it only shows a node as it was loaded; delete it, "
                "and give each key as an attribute of the node"
            )
            findings.error(("nodes", name, "unit"), cause, _GRAPH)
        if (keys := _keys(given, _GRAPH)) or not graph.degree(node):
            nodes.put(name, keys, _GRAPH)
    return nodes


def _check_bare_nodes(graph: nx.Graph, nodes: Map, findings: Findings) -> None:
    """Report a node with no keys, which NetworkX makes of any misspelt end of an edge."""
    for name in map(str, graph):
        if read_port(name, "to", nodes).node not in nodes and not is_pattern(name):
            cause = f"has edges but no `type`{suggest(name, nodes, listing=0)}"
            findings.error(("nodes", name), cause, _GRAPH)


def _arcs(graph: nx.Graph, nodes: Map, findings: Findings) -> Seq:
    """Return the arcs. New ones come last, so that a path such as `arcs.3.cost` still holds."""

    def position(edge: tuple[Any, ...]) -> Any:
        _, _, *key, attributes = edge
        index = attributes.get("_index")
        return index if isinstance(index, int) and key in ([], [index]) else math.inf

    edges = graph.edges(keys=True, data=True) if graph.is_multigraph() else graph.edges(data=True)
    arcs = Seq(_GRAPH)
    for tail, head, *_, attributes in sorted(edges, key=position):
        arc = _arc({"from": str(tail), "to": str(head)}, attributes, nodes, findings)
        arcs.add(arc, arc.place)
    return arcs


def _arc(
    ends: Mapping[str, str], attributes: Mapping[Any, Any], nodes: Map, findings: Findings
) -> Map:
    place = Place(_GRAPH.file, cell=f"edge {ends['from']} -> {ends['to']}")
    for end in (end for end in _ENDS if end in attributes):
        cause = f"cannot be an attribute; the edge gives the node, and `{_ENDS[end]}` its port"
        findings.error((end,), cause, place)
    as_end = {name: end for end, name in _ENDS.items()}
    given = {end: None for end, name in _ENDS.items() if name not in attributes}
    given |= {as_end.get(name, name): value for name, value in attributes.items()}
    order, keys = [str(name).removesuffix("_") for name in given], _keys(given, place)
    for name in str(attributes.get("_defaults", "")).split():
        if name in _DEFAULTS and keys.get(key := as_end.get(name, name)) == _DEFAULTS[name]:
            keys.pop(key, None)
    for end, node in ends.items():
        text = node if keys.get(end) is None else f"{node}.{keys[end]}"
        if text != node and text in nodes:
            findings.error((), f"'{text}' is both a port and a node; rename the node", place)
        keys[end] = text
    arc = Map(place)
    for key in (key for key in order if key in keys):
        arc.put(key, keys[key], place)
    return arc
