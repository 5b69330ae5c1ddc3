"""The water that is on its way when a plan's past ends."""

from collections.abc import Iterator, Mapping

from shalewater.document.core.ports import Port
from shalewater.errors import InputError, counted
from shalewater.network.superstructure import Network
from shalewater.plugin.node import IN_TRANSIT
from shalewater.program.check.feasibility import VOLUME_TOLERANCE
from shalewater.results.results import Route, label_of, node_of, route_of
from shalewater.results.types import PlanData


def _delays(network: Network) -> dict[Route, int]:
    return {(str(a.tail), str(a.head), a.route.mode): a.route.delay for a in network.arcs}


def found_in_transit(
    network: Network, plan: PlanData, until: int
) -> Iterator[tuple[Port, Mapping[str, float]]]:
    """Yield the outlet and the quality of each flow that is on its way after period `until`.

    The water keeps the quality with which it set off, whatever is now forecast for its outlet.
    """
    delays = _delays(network)
    holding = {
        row["node"]
        for row in plan.get("series", [])
        if row["name"] == IN_TRANSIT and any(row["values"][until - 1 : until])
    }
    for row in plan["flows"] if until else ():
        arrives = row["period"] + delays.get(route_of(row), 0)
        if row["period"] <= until and (arrives > until or node_of(row["to"]) in holding):
            node, _, outlet = row["from"].rpartition(".")
            yield Port(node, outlet), row.get("quality", {})


def check_transit(network: Network, plan: PlanData, until: int) -> None:
    """Refuse a changed delay by which water that has set off would vanish or arrive twice."""
    if "arcs" not in plan:
        return
    then = {route_of(arc): arc.get("delay", 0) for arc in plan["arcs"]}
    now, faults = _delays(network), {}
    for row in plan["flows"]:
        route, t = route_of(row), row["period"]
        if t > until or row["volume"] <= VOLUME_TOLERANCE or route not in then:
            continue
        arrives = t + now.get(route, 0)
        if (t + then[route] > until) != (arrives > until) or arrives > network.setting.periods[-1]:
            fate = "arrive twice" if t + then[route] <= until else "never arrive"
            change = f"its delay is now {now[route]}" if route in now else "the arc is gone"
            faults[route] = (
                f"{label_of(row)}: {row['volume']:,.6g} m3 set off in period {t} with a delay of "
                f"{counted(then[route], 'period')}, and would {fate}, as {change}; keep the arc as "
                f"it was, with a capacity of 0 after period {until}, and add the new route too"
            )
    if faults:
        raise InputError(*faults.values())
