"""Select nodes and arcs for a rule, by name or by wildcard."""

from collections.abc import Iterable, Iterator, Sequence
from difflib import get_close_matches
from fnmatch import fnmatchcase
from typing import Any

from shalewater.plugin import Arc, Fault, Group, ListOf, Optional, Record, Setting, Text


def matches(pattern: str, name: str) -> bool:
    return pattern == name or fnmatchcase(name, pattern)


def unknown(kind: str, pattern: str, names: Iterable[str]) -> str:
    """Return the message for a name or a wildcard that matches nothing."""
    if any(sign in pattern for sign in "*?["):
        return f"the wildcard in '{pattern}' matches no {kind}"
    hint = "".join(f"; did you mean '{name}'?" for name in get_close_matches(pattern, [*names], 1))
    return f"there is no {kind} '{pattern}'{hint}"


class Names(ListOf[str]):
    """One name, or a list of them."""

    def shape(self) -> dict[str, Any]:
        return {**super().shape(), "type": ["string", "array"]}

    def read(self, value: Any, setting: Setting) -> tuple[str, ...]:
        return super().read([value] if isinstance(value, str) else value, setting)


class Arcs(Record):
    """The arcs that have the given ends and mode."""

    from_ = Names(Text("Nodes, or node.ports, that they leave; any if left out"))
    to = Names(Text("Nodes, or node.ports, that they enter; any if left out"))
    mode = Optional(Text("Their entry of `transport`; any if left out"))

    def check(self, setting: Setting) -> Iterator[Fault]:
        for key, patterns in (("from", self.from_), ("to", self.to)):
            for pattern in patterns:
                either = (pattern, pattern.rpartition(".")[0])
                if not any(matches(each, name) for each in either for name in setting.nodes):
                    yield Fault(key, unknown("node", pattern, setting.nodes))
        if self.mode is not None and not any(matches(self.mode, name) for name in setting.modes):
            yield Fault("mode", unknown("mode", self.mode, setting.modes))

    def includes(self, arc: Arc) -> bool:
        return (
            _matches_port(self.from_, arc.tail, arc.outlet)
            and _matches_port(self.to, arc.head, arc.inlet)
            and (self.mode is None or matches(self.mode, arc.mode or ""))
        )

    def may_be_disabled(self, setting: Setting) -> bool:
        """Return whether a scenario may have removed such arcs."""
        ends = [each for side in (self.from_, self.to) for each in side or ["*"]]
        return any(
            matches(pattern, name)
            for end in ends
            for gone in setting.disabled
            for pattern, name in (
                (end, gone),
                (end.rpartition(".")[0], gone),
                (end, gone.rpartition(".")[0]),
            )
        )


def _matches_port(patterns: Sequence[str], node: str, port: str) -> bool:
    return not patterns or any(
        matches(each, node)
        or (matches(each.rpartition(".")[0], node) and matches(each, f"{node}.{port}"))
        for each in patterns
    )


class ArcsOrLabel(Group[Arcs]):
    """The keys of `Arcs`, or an arc's name in the results, such as `pad -> well by truck`."""

    def shape(self) -> dict[str, Any]:
        return {**super().shape(), "type": ["object", "string"]}

    def read(self, value: Any, setting: Setting) -> Arcs:
        if isinstance(value, str):
            ends, _, mode = value.partition(" by ")
            tail, _, head = ends.partition("->")
            value = {"from": tail.strip(), "to": head.strip() or [], "mode": mode.strip() or None}
        return super().read(value, setting)
