"""The rules on what is built, and on what a node receives."""

from collections.abc import Iterator

from shalewater.plugin import (
    UNLIMITED,
    Fault,
    Field,
    Flag,
    Investment,
    ListOf,
    NodeName,
    Optional,
    Rule,
    Series,
    Setting,
    Text,
)

_MOST_NAMED = 8


def _investment(field: Field, node: str) -> Investment:
    """Return what a node or an arc may build, which is nothing if a scenario disabled it."""
    return field.investments.get(node, Investment({}, 0, 0))


def _check_sizes(path: tuple[str | int, ...], node: str, setting: Setting) -> Iterator[Fault]:
    if setting.nodes[node] and "sizes" not in setting.nodes[node]:
        yield Fault(path, f"'{node}' has no `sizes`, so there is nothing to build")


class OneOf(Rule):
    """A choice between nodes, of which at most one is built, such as technologies at one site.

    Each node needs `sizes`, and only one order is placed in all. Capacity that exists is not
    affected. To make it count only if it is chosen, offer it as a size with no capital.
    """

    type = "one_of"

    nodes = ListOf(NodeName("The nodes that exclude each other"))

    def check(self, setting: Setting) -> Iterator[Fault]:
        if not self.nodes:
            yield Fault((), "needs a list of `nodes`")
        for index, node in enumerate(self.nodes):
            yield from _check_sizes(("nodes", index), node, setting)

    def build(self, field: Field) -> None:
        investments = [_investment(field, node) for node in dict.fromkeys(self.nodes)]
        built = field.total(size for each in investments for size in each.ordered.values())
        field.require("one at most is built", None, built <= 1, unit="")


class Build(Rule):
    """A decision made in advance on what a node or an arc builds: one size, any size, or nothing.

    The plan still chooses when to order it, if `capital.timing` allows that, but orders it in time
    to serve by the last period. If its `lead_time` is too long for that, the plan has a warning.
    """

    type = "build"

    where = Text("A node with `sizes`, or an arc as results name it: `a.out -> b.in by pipe`")
    built = Flag("Whether it must be built, or must not be", default=True)
    size = Optional(Text("The size that is meant; any, if left out"))

    def check(self, setting: Setting) -> Iterator[Fault]:
        if self.where not in setting.nodes and " -> " not in self.where:
            yield Fault("where", f"there is no node '{self.where}'")

    def build(self, field: Field) -> None:
        investment = _investment(field, self.where)
        sizes = investment.ordered
        if not sizes and not self.built and self._disabled(field.setting):
            return
        if not sizes:
            others = ", ".join(list(field.investments)[:_MOST_NAMED]) or "nothing"
            field.refuse("where", f"'{self.where}' has nothing to build; there is {others}")
        if self.size is not None and self.size not in sizes:
            field.refuse("size", f"there is no size '{self.size}'; there is {', '.join(sizes)}")
        chosen = field.total(each for name, each in sizes.items() if self.size in (None, name))
        if self.built:
            field.require("it is built", None, chosen >= 1, unit="")
            for name, serving in investment.chosen_at(field.periods[-1]).items():
                # It is the number 0 for a size that no order could make ready in time.
                if self.size in (None, name) and not isinstance(serving, int):
                    field.require("it is ordered in time", None, sizes[name] <= serving, unit="")
        else:
            field.require("it is not built", None, chosen <= 0, unit="")

    def _disabled(self, setting: Setting) -> bool:
        ports = self.where.rsplit(" by ", 1)[0].split(" -> ")
        ends = {self.where, *ports, *(port.rpartition(".")[0] for port in ports)}
        return not ends.isdisjoint(setting.disabled)


class Intake(Rule):
    """A limit on what a node receives in a period, such as the trucks that a pad can unload."""

    type = "intake"

    node = NodeName("The node that receives")
    mode = Optional(Text("Count only what comes by this entry of `transport`"))
    at_most = Series("m3/period", "Most that it receives", default=UNLIMITED)
    at_least = Series("m3/period", "Least that it receives", default=0)
    if_built = Optional(
        NodeName("A node with `sizes`; until that is built and serves, both limits are 0")
    )

    def check(self, setting: Setting) -> Iterator[Fault]:
        if self.mode is not None and self.mode not in setting.modes:
            yield Fault("mode", f"there is no mode '{self.mode}' in transport")
        if self.if_built is not None:
            yield from _check_sizes(("if_built",), self.if_built, setting)
            if UNLIMITED in self.at_most.values():
                yield Fault("if_built", "needs `at_most` too")

    def build(self, field: Field) -> None:
        arcs = [a for a in field.arcs if a.head == self.node and self.mode in (None, a.mode)]
        for t in field.periods:
            built = 1 if self.if_built is None else _investment(field, self.if_built).built_at(t)
            received = field.total(arc.arriving(t) for arc in arcs)
            field.require("at_most", t, received <= self.at_most[t] * built)
            if self.at_least[t]:
                field.require("at_least", t, received >= self.at_least[t] * built)
