"""Warn of limits that are each valid, but together let no water through."""

from collections.abc import Mapping, Sequence

from shalewater.document.core.format import ArcSpec
from shalewater.document.core.tree import Findings
from shalewater.errors import counted
from shalewater.plugin import Setting, Unit
from shalewater.plugin.unit import min_quality_of


def check_conflicting_limits(
    units: Mapping[str, Unit], routes: Sequence[ArcSpec], setting: Setting, findings: Findings
) -> None:
    for name, unit in units.items():
        for component, least in min_quality_of(unit).items():
            if least > (unit.max_quality or {}).get(component, least):
                cause = "is above `max_quality`, so no water can enter"
                findings.warn(("nodes", name, "min_quality", component), cause)
    periods = setting.periods
    for index, route in enumerate(routes):
        if route.delay >= len(periods):
            cause = f"the horizon has {counted(len(periods), 'period')}, so the arc carries nothing"
            findings.warn(("arcs", index, "delay"), cause)
        if all(route.min_flow[t] > route.capacity[t] for t in periods):
            cause = "is above `capacity`, so the arc carries nothing"
            findings.warn(("arcs", index, "min_flow"), cause)
