"""Expand `maps`: give nodes their places from a map's points and outlines."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import shapely
from shapely import Geometry

from shalewater.document.core import tree
from shalewater.document.core.tree import Map
from shalewater.document.shorthand.context import Context, Position
from shalewater.document.shorthand.maps import geometry
from shalewater.document.shorthand.maps.geometry import SAME
from shalewater.document.shorthand.maps.lines import Footprint, MapLines
from shalewater.errors import Place, error_at, listed
from shalewater.readers.geofiles import Feature, read_features

_MOST_NAMED = 5


class Maps:
    """The file's maps. Reading them places the nodes, and hands their lines to `lines`."""

    def __init__(self, context: Context) -> None:
        self.context, self.findings = context, context.findings
        self.nodes = tree.section(context.root, "nodes")
        self.members: dict[str, list[str]] = defaultdict(list)
        """The nodes that each name on a map may stand for: a site's, or a single one."""
        for node, site in context.site_of.items():
            self.members[site].append(node)
        self.members = self.members | {node: [node] for node in self.nodes}
        self.lines = MapLines(context)
        self.hint = ""
        """What was not read. It is added to errors about distances, as they hide the warnings."""
        self._placed: dict[str, Position] = {}
        self._outlines: dict[str, Geometry] = {}
        place = context.sections.places["maps"]
        for entry in tree.as_list(context.sections["maps"]):
            source = entry if isinstance(entry, Map) else {"file": entry}
            with context.reading(("maps",), place):
                path = context.beside(place, source["file"])
                features = read_features(path, self.findings.warnings)
                key = source.get("name", "name").casefold()
                self._add_features(features, key, source.get("mode"))

    def _add_features(self, features: Sequence[Feature], key: str, mode: str | None) -> None:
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
                some, place = listed(names, _MOST_NAMED), Place(features[0].place.file)
                self.findings.warn((), f"these {fault}, and are not read: {some}", place)
                self.hint += f"; on the maps, these {fault}: {some}"

    def _locate(self, name: str, feature: Feature) -> None:
        place, outline = feature.place, shapely.union_all(feature.outlines)
        position = geometry.centre(shapely.MultiPoint(feature.points) or outline)
        labelled = name in self._placed and outline.covers(shapely.Point(self._placed[name]))
        if outline:
            self._outlines[name] = outline
        if labelled and not feature.points:
            return
        if (km := geometry.great_circle(self._placed.setdefault(name, position), position)) > SAME:
            apart = self.lines.length_text(km)
            raise error_at(place, f"'{name}' is on the maps twice, {apart} apart")
        root = self.context.root
        if root.get("locations") is None:
            root.put("locations", Map(place), place)
        elif not isinstance(root["locations"], Map):
            return  # validation says what is wrong with it
        for node in self.members[name]:
            if node not in root["locations"]:
                at = {"latitude": position[1], "longitude": position[0]}
                root["locations"].put(node, tree.from_python(at, place), place)
            elif node == name and root["locations"].places[node] != place:
                self.findings.warn((), f"'{name}' has a place already, which is kept", place)

    def connect(self, points: Mapping[str, Mapping[str, float]]) -> None:
        """Find the nodes at each line's ends, once all places are settled."""
        footprints = {
            node: self._footprint(node, (at["longitude"], at["latitude"]))
            for node, at in points.items()
            if "longitude" in at
        }
        self.lines.connect(footprints, self.members | {node: [node] for node in self.nodes})

    def _footprint(self, node: str, position: Position) -> Footprint:
        """Return where a node lies. It has no outline if the file has moved it away from that."""
        point = shapely.Point(position)
        for name in (node, self.context.site_of.get(node, node)):
            outline = self._outlines.get(name)
            if outline and (position == self._placed[name] or outline.covers(point)):
                return Footprint(point, outline)
        return Footprint(point, point)
