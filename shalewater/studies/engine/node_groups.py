"""The nodes that a user means by a name, and those that a plan uses."""

from collections import defaultdict
from collections.abc import Mapping

from shalewater.document.core.overrides import matching
from shalewater.errors import InputError, suggest
from shalewater.results.results import node_of
from shalewater.results.types import Decisions

_TRICKLE, _TRICKLE_SHARE = 0.5, 1e-3
"""A node is in use above this many m³ and this share of the busiest node's. Less is noise."""


def nodes_named(name: str, types: Mapping[str, str], purpose: str) -> list[str]:
    """Return the nodes that a name, a wildcard or a unit type stands for. `types` is by node."""
    if nodes := matching(name, types) or [node for node, kind in types.items() if kind == name]:
        return nodes
    hint = suggest(name, [*types, *dict.fromkeys(types.values())])
    raise InputError(f"there is no node or type '{name}' {purpose}{hint}")


def nodes_in_use(plan: Decisions) -> set[str]:
    passed: dict[str, float] = defaultdict(float)
    for row in plan["flows"]:
        for port in (row["from"], row["to"]):
            passed[node_of(port)] += row["volume"]
    least = max(_TRICKLE, _TRICKLE_SHARE * max(passed.values(), default=0))
    return {node for node, volume in passed.items() if volume > least}
