"""Shut-ins: a unit that produces lets the plan hold back a share of all that it gives."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple, Protocol

from shalewater.plugin.activity import Activity
from shalewater.plugin.parameters import Fault, Fraction, Number, Record, Series, Setting
from shalewater.plugin.streams import Expression

SHUT_IN, DEFERRED = "{} shut in", "{} deferred"
"""The series of what is held back in each period, and of the part that is produced in the end."""


class ShutInKeys(Record):
    """The keys of a `shut_in`. Declare them as `Optional(Group(ShutInKeys, ...))`."""

    max_share = Series("fraction", "Most that may be held back", default=1, maximum=1)
    recovered = Fraction("Share of what is held back that is produced in the end", default=0)
    after = Number(
        "periods", "Time until then, though it comes no sooner than the horizon's end", default=0
    )

    def check(self, setting: Setting) -> Iterator[Fault]:
        if self.recovered and not setting.beyond:
            yield Fault("recovered", "needs the file's `beyond`, which values what comes later")
        if self.after and not self.recovered:
            yield Fault("after", "has no effect unless `recovered` is above 0", warning=True)


class Recovery(NamedTuple):
    """What is produced after the horizon, because it was held back inside it."""

    amount: Expression
    discounted: Expression
    """The amount discounted to the first period after the horizon, in which to post its money."""


class ShutIn(Protocol):
    """A node's shares that are held back, which the plan lists in `shut_in`.

    Take what is held back off the water, its loads and all that is sold, and pass each to `defer`.
    """

    def share(self, t: int) -> Expression:
        """Return the share for the node as a whole, to multiply by amounts that are known."""

    def held(
        self, name: str, forecasts: Iterable[tuple[Activity, Sequence[float]]]
    ) -> Mapping[int, Expression]:
        """Return by period how much of `name` the node's activities hold back, in all.

        Each has a share of its own, and its amounts by age from the period in which it starts. Call
        this for the water first. The result is linear, whereas a share times an amount that
        depends on a start would not be.
        """

    def defer(self, name: str, held: Mapping[int, Expression]) -> Recovery:
        """Record the m³ of `water`, `gas` or a product that are held back, and return the recovery.

        The report reads the series that this records: `NAME shut in` and `NAME deferred`.
        """
