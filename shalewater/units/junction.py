from shalewater.plugin import AS_FED, Node, Unit


class Junction(Unit):
    """A manifold: what enters in a period leaves in it, perfectly mixed."""

    type = "junction"
    inlets = ["in"]
    outlets = {"out": AS_FED}
    absorbs = False

    def build(self, node: Node) -> None:
        for t in node.periods:
            node.send("out", t, node.feed("in", t))
