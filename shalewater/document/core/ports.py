"""The ends of arcs: `node.port`."""

from __future__ import annotations

from collections.abc import Container
from typing import NamedTuple

DEFAULT_PORTS = {"from": "out", "to": "in"}


class Port(NamedTuple):
    node: str
    name: str

    def __str__(self) -> str:
        return f"{self.node}.{self.name}"


def read_port(text: str, end: str, nodes: Container[str]) -> Port:
    """The port at an arc's `from` or `to`. A node's own name may hold dots."""
    if text in nodes or "." not in text:
        return Port(text, DEFAULT_PORTS[end])
    return Port(*text.rsplit(".", 1))
