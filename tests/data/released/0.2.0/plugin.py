from shalewater import plugin as sw

FEE = 4


def charge(volume):
    return FEE * volume


class Pit(sw.Unit):
    """A pit that takes any water for a fee."""

    type = "pit"
    inlets = ["in"]

    def build(self, node):
        for t in node.periods:
            node.spend("pit", t, charge(node.feed("in", t).volume))
