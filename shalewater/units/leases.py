"""The keys of the types whose equipment is hired."""

from collections.abc import Iterator

from shalewater.plugin import Fault, Fleet, Link, Node, Number, Record, Setting


class Leased(Record):
    min_term = Number(
        "periods", "Least time that each one stays, or to the horizon's end; rounded up", default=0
    )
    lead_time = Number(
        "periods", "Time from the plan's start until one can be brought, rounded up", default=0
    )

    def check(self, setting: Setting) -> Iterator[Fault]:
        if self.lead_time > len(setting.periods) - 1:
            cause = "is so long that none can be brought in the horizon"
            yield Fault("lead_time", cause, warning=True)

    def _hire(self, place: Node | Link, most: int | None) -> Fleet:
        return place.fleet(most=most, min_term=self.min_term, lead_time=self.lead_time)
