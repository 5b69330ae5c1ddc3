"""Rules that span nodes."""

from collections.abc import Iterator

from shalewater.plugin import (
    UNLIMITED,
    Fault,
    Field,
    Investment,
    ListOf,
    Optional,
    Rule,
    Series,
    Setting,
    Text,
)


def _menu(field: Field, node: str) -> Investment:
    """A node that a scenario has disabled is not built."""
    return field.investments.get(node, Investment({}, 0, 0))


def _check_menu(path: tuple[str | int, ...], node: str, setting: Setting) -> Iterator[Fault]:
    if node not in setting.nodes:
        yield Fault(path, f"there is no node '{node}'")
    elif setting.nodes[node] and "sizes" not in setting.nodes[node]:
        yield Fault(path, f"'{node}' has no `sizes`, so there is nothing to build")


class OneOf(Rule):
    """At most one of these nodes is built: one technology, say, out of several at a site.

    Each needs `sizes`. Capacity that exists is not affected; to make it count only if it is
    chosen, offer it as a size with no capital.
    """

    type = "one_of"

    nodes = ListOf(Text("The nodes that exclude each other"))

    def check(self, setting: Setting) -> Iterator[Fault]:
        if not self.nodes:
            yield Fault((), "needs a list of `nodes`")
        for index, node in enumerate(self.nodes):
            yield from _check_menu(("nodes", index), node, setting)

    def build(self, field: Field) -> None:
        menus = [_menu(field, node) for node in dict.fromkeys(self.nodes)]
        built = field.total(size for menu in menus for size in menu.ordered.values())
        field.require("one at most is built", None, built <= 1, unit="")


class Intake(Rule):
    """Limits what a node receives in a period: the trucks that a pad can unload, for one."""

    type = "intake"

    node = Text("The node that receives")
    mode = Optional(Text("Count only what comes by this entry of `transport`"))
    at_most = Series("m3/period", "Most that it receives", default=UNLIMITED)
    at_least = Series("m3/period", "Least that it receives", default=0)
    if_built = Optional(
        Text("A node with `sizes`; until that is built and serves, both limits are 0")
    )

    def check(self, setting: Setting) -> Iterator[Fault]:
        if self.node not in setting.nodes:
            yield Fault("node", f"there is no node '{self.node}'")
        if self.mode is not None and self.mode not in setting.modes:
            yield Fault("mode", f"there is no mode '{self.mode}' in transport")
        if self.if_built is not None:
            yield from _check_menu(("if_built",), self.if_built, setting)
            if UNLIMITED in self.at_most.values():
                yield Fault("if_built", "needs `at_most` too")

    def build(self, field: Field) -> None:
        arcs = [a for a in field.arcs if a.head == self.node and self.mode in (None, a.mode)]
        for t in field.periods:
            switch = 1 if self.if_built is None else _menu(field, self.if_built).built_at(t)
            received = field.total(arc.arriving(t) for arc in arcs)
            field.require("at_most", t, received <= self.at_most[t] * switch)
            if self.at_least[t]:
                field.require("at_least", t, received >= self.at_least[t] * switch)
