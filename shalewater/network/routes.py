"""Checks on the shape of the graph."""

from __future__ import annotations

import networkx as nx

from shalewater.network.superstructure import Superstructure, network_of


def check_routes(field: Superstructure) -> None:
    findings = network_of(field).flat.findings
    for name in nx.isolates(field.graph):
        findings.warn(("nodes", name), "the node has no arcs")
    findings.stop_on_errors()
