"""Water that takes whole periods to get somewhere: along an arc, or through a unit."""

from collections.abc import Callable, Mapping
from typing import Any

from shalewater.model.draft import ModelDraft, total
from shalewater.plugin import Expression, Stream
from shalewater.plugin.node import IN_TRANSIT
from shalewater.program.data.arrays import Label
from shalewater.program.data.program import ARRIVES_IN_TIME


def no_water(draft: ModelDraft) -> Stream:
    """Return the stream that arrives before any water can have.

    It is not pure water: a concentration of 0, outside the outlet's range, would be passed on to
    the blends downstream and make their envelopes empty.
    """
    nothing = draft.pyomo.nothing
    return Stream(nothing, dict.fromkeys(draft.network.setting.components, nothing))


def require_arrival(
    draft: ModelDraft, block: Any, name: str, leaving: Callable[[int], Expression], delay: int
) -> None:
    """Require that no water sets off which would still be on its way when the horizon ends."""
    for t in draft.network.setting.periods[-delay:] if delay else ():
        draft.require(block, Label(name, ARRIVES_IN_TIME, t, "m3"), leaving(t) <= 0)


def delayed(
    draft: ModelDraft, block: Any, node: str, streams: Mapping[int, Stream], delay: int
) -> dict[int, Stream]:
    """Return by period what leaves a unit's own delay, given the `streams` that enter it."""
    periods = draft.network.setting.periods
    if delay < 0 or delay != int(delay):
        raise ValueError(f"a delay is a whole number of periods, from 0, and not {delay}")
    if set(streams) != set(periods):
        raise ValueError("`delayed` needs one stream for each period")
    if not (delay := int(delay)):
        return dict(streams)
    require_arrival(draft, block, node, lambda t: streams[t].volume, delay)
    arriving = {t: streams[t - delay] if t > delay else no_water(draft) for t in periods}
    for t in periods:
        draft.losses[node, t].append(streams[t])
        draft.gains[node, t].append(arriving[t])
        held = total(streams[since].volume for since in periods[max(t - delay, 0) : t])
        draft.series[Label(node, IN_TRANSIT, t, "m3")].append(held)
    return arriving
