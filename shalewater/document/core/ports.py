"""The ports at the ends of arcs, which are written as `node.port`."""

from collections.abc import Container
from typing import NamedTuple

DEFAULT_PORTS = {"from": "out", "to": "in"}


class Port(NamedTuple):
    node: str
    name: str

    def __str__(self) -> str:
        return f"{self.node}.{self.name}"


def read_port(text: str, end: str, nodes: Container[str]) -> Port:
    """Return the port at an arc's `from` or `to`. A node's own name may contain dots."""
    if text in nodes or "." not in text:
        return Port(text, DEFAULT_PORTS[end])
    return Port(*text.rsplit(".", 1))


def arc_label(tail: Port | str, head: Port | str, mode: str | None) -> str:
    """Return an arc's name in messages and plans, such as `pad.out -> well.in by truck`."""
    return f"{tail} -> {head} by {mode}" if mode else f"{tail} -> {head}"
