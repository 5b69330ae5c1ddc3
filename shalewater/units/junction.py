from shalewater.plugin import AS_FED, UNLIMITED, Node, Series, Unit


class Junction(Unit):
    """A manifold. What enters in a period leaves in the same period, perfectly mixed."""

    type = "junction"
    inlets = ["in"]
    outlets = {"out": AS_FED}
    absorbs = False

    capacity = Series("m3/period", "Most that passes through", default=UNLIMITED)

    def build(self, node: Node) -> None:
        for t in node.periods:
            node.require("capacity", t, node.feed("in", t).volume <= self.capacity[t])
            node.send("out", t, node.feed("in", t))
