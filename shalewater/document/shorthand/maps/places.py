"""`maps`: nodes take their places from a map's points and outlines."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence

import shapely
from shapely import Geometry

from shalewater.document.core import tree
from shalewater.document.core.tree import Map
from shalewater.document.shorthand.context import Context, Position
from shalewater.document.shorthand.maps import geometry
from shalewater.document.shorthand.maps.geometry import SAME
from shalewater.document.shorthand.maps.lines import Lines, Spot
from shalewater.errors import InputError, Place, Problem
from shalewater.readers.geofiles import Feature, read_features

_MOST_NAMED = 5


def _some(names: Sequence[str]) -> str:
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + (f" and {more} more" if more > 0 else "")


class Maps:
    """Reads the file's maps. It places the nodes, and hands the maps' lines to `lines`."""

    def __init__(self, context: Context) -> None:
        self.context, self.findings = context, context.findings
        self.nodes = tree.section(context.root, "nodes")
        self.members: dict[str, list[str]] = defaultdict(list)
        """The nodes that each name on a map may stand for: a site's, or a single one."""
        for node, site in context.site_of.items():
            self.members[site].append(node)
        self.members = self.members | {node: [node] for node in self.nodes}
        self.lines = Lines(context)
        self.hint = ""
        """What was not read, for an error about a missing place: warnings are then not shown."""
        self._placed: dict[str, Position] = {}
        self._outlines: dict[str, Geometry] = {}
        place = context.sections.places["maps"]
        for entry in tree.listed(context.sections["maps"]):
            source = entry if isinstance(entry, Map) else {"file": entry}
            with context.reading(("maps",), place):
                features = read_features(
                    context.beside(place, source["file"]), self.findings.warnings
                )
                self._take(features, source.get("name", "name").casefold(), source.get("mode"))

    def _take(self, features: Sequence[Feature], key: str, mode: str | None) -> None:
        unknown, empty, named = [], [], []
        for each in features:
            name = each.properties.get(key, "")
            called = f"'{name}'" if name else f"one with no '{key}'"
            if name in self.members:
                each = each.with_rings_as_outlines()
            if each.lines:
                self.lines.add(name, each, mode)
            if not (each.points or each.outlines or each.lines):
                empty.append(called)
            elif name in self.members and (each.points or each.outlines):
                named.append((name, each))
            elif not each.lines:
                unknown.append(called)
        # A node's own place comes before its site's, and a point before an outline's centroid.
        named.sort(key=lambda pair: (pair[0] not in self.nodes, not pair[1].points))
        for name, each in named:
            self._locate(name, each)
        for fault, names in (("name no node", unknown), ("have no coordinates", empty)):
            if names:
                cause = f"these {fault}, and are not read: {_some(names)}"
                self.findings.warn((), cause, Place(features[0].place.file))
                self.hint += f"; on the maps, these {fault}: {_some(names)}"

    def _locate(self, name: str, feature: Feature) -> None:
        place, outline = feature.place, shapely.union_all(feature.outlines)
        position = geometry.centre(shapely.MultiPoint(feature.points) or outline)
        labelled = name in self._placed and outline.covers(shapely.Point(self._placed[name]))
        if outline:
            self._outlines[name] = outline
        if labelled and not feature.points:
            return
        if (km := geometry.apart(self._placed.setdefault(name, position), position)) > SAME:
            cause = f"'{name}' is on the maps twice, {self.lines.shown(km)} apart"
            raise InputError(Problem(cause, place=place))
        root = self.context.root
        if not isinstance(root.get("locations"), Map | None):
            return  # validation says what is wrong with it
        if root.get("locations") is None:
            root.put("locations", Map(place), place)
        for node in self.members[name]:
            if node not in root["locations"]:
                at = {"latitude": position[1], "longitude": position[0]}
                root["locations"].put(node, tree.from_python(at, place), place)
            elif node == name and root["locations"].places[node] != place:
                self.findings.warn((), f"'{name}' has a place already, which is kept", place)

    def connect(self, points: Mapping[str, Mapping[str, float]]) -> None:
        """Find the nodes at each line's ends, once all places are settled."""
        spots = {
            node: self._spot(node, (at["longitude"], at["latitude"]))
            for node, at in points.items()
            if "longitude" in at
        }
        self.lines.connect(spots, self.members | {node: [node] for node in self.nodes})

    def _spot(self, node: str, position: Position) -> Spot:
        """Return where a node lies. It has no outline if the file has moved it away from that."""
        point = shapely.Point(position)
        for name in (node, self.context.site_of.get(node, node)):
            outline = self._outlines.get(name)
            if outline and (position == self._placed[name] or outline.covers(point)):
                return Spot(point, outline)
        return Spot(point, point)
