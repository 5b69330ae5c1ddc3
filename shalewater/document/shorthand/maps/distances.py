"""Find the distances between nodes: from `distances` if it has them, or else from coordinates."""

from shalewater.document.core import tree
from shalewater.document.shorthand.context import Context
from shalewater.document.shorthand.keys import LOCATION, SECTIONS
from shalewater.document.shorthand.maps.coordinates import KINDS, outliers, straight, wrong_unit
from shalewater.errors import no_such


class Distances:
    """The file's table of distances, and its nodes' coordinates. It is false if it has neither."""

    def __init__(self, context: Context) -> None:
        self.context = context
        self.road_factor = context.sections.get("road_factor", 1)
        self.table = self._table()
        self.points = self._points()

    def __bool__(self) -> bool:
        return bool(self.table or self.points)

    def _table(self) -> dict[tuple[str, str], float]:
        context, sections = self.context, self.context.sections
        if "distances" not in sections:
            return {}
        if not context.valid(sections, "distances", SECTIONS["distances"], ("distances",)):
            context.findings.incomplete = True
            return {}
        known = dict.fromkeys([*tree.section(context.root, "nodes"), *context.site_of.values()])
        table = {}
        for start, ends in sections["distances"].items():
            for end, distance in ends.items():
                for name in (name for name in (start, end) if name not in known):
                    cause = no_such("node or site", name, known)
                    context.findings.error(("distances", start, end), cause, ends.places[end])
                    context.findings.incomplete = True
                table[start, end] = distance
        return table

    def _points(self) -> dict[str, dict[str, float]]:
        context, points = self.context, dict[str, dict[str, float]]()
        locations, nodes = (tree.section(context.root, key) for key in ("locations", "nodes"))
        for name in locations:
            path = ("locations", name)
            if not context.valid(locations, name, LOCATION, path):
                context.findings.incomplete = True
            elif name not in nodes:
                context.findings.error(path, no_such("node", name, nodes))
            elif set(locations[name]) not in KINDS:
                context.findings.error(path, "give either x and y, or latitude and longitude")
            elif points and set(locations[name]) != set(next(iter(points.values()))):
                context.findings.error(path, "x and y cannot be mixed with latitude and longitude")
            else:
                points[name] = locations[name]
        if warning := wrong_unit(list(points.values())):
            context.findings.warn(("locations", next(iter(points))), warning)
        for name, cause in outliers(points):
            context.findings.warn(("locations", name), cause)
        return points

    def site(self, node: str) -> str:
        """Return the placing that a node belongs to, or else the node itself."""
        return self.context.site_of.get(node, node)

    def between(self, tail: str, head: str) -> float | None:
        """Return the km between two nodes. An entry serves both ways, unless there are two."""
        pairs = [(a, b) for a in (tail, self.site(tail)) for b in (head, self.site(head))]
        for pair in [*pairs, *((b, a) for a, b in pairs)]:
            if pair in self.table:
                return self.table[pair]
        if tail in self.points and head in self.points:
            km = straight(self.points[tail], self.points[head])
            return round(float(self.road_factor) * km, 6)
        return 0.0 if self.site(tail) == self.site(head) else None
