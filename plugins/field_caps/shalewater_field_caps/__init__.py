"""Caps over the whole field, for shalewater."""

from collections.abc import Iterator

from shalewater import plugin as sw

SHALEWATER_API = 1


class TruckKmCap(sw.Rule):
    """Limits the distance driven loaded over the whole horizon, counting part loads pro rata."""

    type = "truck_km_cap"

    limit = sw.Number("km", "Most truck-kilometres")
    load = sw.Number("m3", "What one truck carries", positive=True)
    mode = sw.Text("The entry of `transport` that stands for trucks", default="truck")

    def check(self, setting: sw.Setting) -> Iterator[sw.Fault]:
        if self.mode not in setting.modes:
            yield sw.Fault("mode", f"there is no mode '{self.mode}' in transport")

    def build(self, field: sw.Field) -> None:
        hauls = [arc for arc in field.arcs if arc.mode == self.mode]
        driven = {
            t: field.total(arc.distance / self.load * arc.flow(t) for arc in hauls)
            for t in field.periods
        }
        for t, km in driven.items():
            field.record("truck-km", t, km, unit="km")
        field.require("limit", None, field.total(driven.values()) <= self.limit, unit="km")


class FreshWaterCap(sw.Rule):
    """Limits what all sources together give."""

    type = "fresh_water_cap"

    limit = sw.Number("m3", "Most over the whole horizon", default=sw.UNLIMITED)
    rate = sw.Series("m3/period", "Most in a period", default=sw.UNLIMITED)

    def build(self, field: sw.Field) -> None:
        drawn = {t: field.total(field.series("fresh water", t).values()) for t in field.periods}
        for t, volume in drawn.items():
            field.require("rate", t, volume <= self.rate[t])
        field.require("limit", None, field.total(drawn.values()) <= self.limit)


@sw.hookimpl
def shalewater_rules() -> list[type[sw.Rule]]:
    return [TruckKmCap, FreshWaterCap]
