"""What plugins build with. The model implements it; nothing here needs Pyomo to be imported."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NoReturn, Protocol

from shalewater.plugin.investment import Investment, Offer
from shalewater.plugin.parameters import UNLIMITED, Setting
from shalewater.plugin.streams import Expression, Stream

WATER_SERIES = (
    "fresh water",
    "flowback",
    "produced water",
    "reused",
    "desalinated",
    "beneficial reuse",
    "disposed",
    "discharged",
)
"""Units that record series under these names count towards the water totals."""
FLOW, ECO_COST = "flow", "eco-cost"
"""Series that the core keeps: each arc's m³, and all that is spent as `eco`, not discounted."""
GAS = "m3 gas"
"""The `unit` of a volume of gas, which field units show in Mcf and not in barrels."""
IN_TRANSIT = "in transit"
"""The series of what `Node.delayed` holds as each period ends."""
PEAK_INTAKE = "peak intake"
"""The series of the rate, in m³ a period, at which a node takes water while it is taking any."""
WELL_TERMS = ("crew moves", "crew standby", "drilling and production", "gas production", "royalty")
"""Money under any term but these, and each product's own, counts as spent on the water."""


class Fleet(Protocol):
    """A whole number of like items in each period: the plan's `equipment`."""

    def count(self, t: int) -> Expression:
        """The items in place; 0 before the first period."""

    def added(self, t: int) -> Expression:
        """The items brought in. Use it only in costs and upper limits."""


class Store(Protocol):
    """Perfectly mixed water that is held from one period to the next."""

    def opening(self, t: int) -> Stream:
        """What it holds as period `t` begins."""

    def level(self, t: int) -> Expression:
        """The m³ that it holds as period `t` ends."""

    def release(self, t: int, content: Stream) -> None:
        """Divide `content` between the outlet and the closing level. Call it once a period."""


class Activity(Protocol):
    """A job that one crew may start once: a row of the plan's `schedule`, or several."""

    @property
    def start(self) -> Mapping[int, Expression]:
        """For each period in which it may start: 1 if it does, else 0."""


class Scope(Protocol):
    """What a node, an arc and a rule can all do. Volumes are m³ and money is USD.

    Rules and money may be nonlinear, in + - * / ** and Pyomo's exp, log, sqrt and abs. Each such
    term must be defined wherever the rules allow, zero flow included.

    Money is stated as it is paid, and the core discounts it by its period. Money and series may
    have a period after the last, for what outlasts the horizon.
    """

    @property
    def name(self) -> str: ...

    @property
    def setting(self) -> Setting: ...

    @property
    def periods(self) -> range:
        """The periods, from 1."""

    @property
    def block(self) -> Any:
        """Its own Pyomo block, for what the methods here do not cover."""

    def require(self, rule: str, t: int | None, relation: Expression, *, unit: str = "m3") -> None:
        """Add a rule, which `verify` reports by this name, with its amount in `unit`."""

    def limit(
        self,
        name: str,
        periods: Sequence[int],
        amount: Expression,
        *,
        at_least: float | None = None,
        at_most: float | None = None,
        fee: float | None = None,
        unit: str = "m3",
    ) -> None:
        """Hold `amount`, a total over `periods`, to one limit, and report it as a contract.

        With a `fee` it may be missed, at that many USD a unit, paid in the last of the periods.
        """

    def limit_quality(
        self,
        rule: str,
        t: int,
        stream: Stream,
        component: str,
        *,
        at_least: float = 0,
        at_most: float = UNLIMITED,
    ) -> None:
        """Hold a stream's concentration, in mg/L, within limits whenever it flows."""

    def spend(self, term: str, t: int, cost: Expression = 0, *, eco: Expression = 0) -> None:
        """Add a cost and an eco-cost, shown in results under `term`."""

    def earn(self, term: str, t: int, revenue: Expression = 0, *, social: Expression = 0) -> None:
        """Add a revenue and a social profit, shown in results under `term`."""

    def record(self, name: str, t: int, value: Expression, *, unit: str = "m3") -> None:
        """Add to a series that the plan reports. For gas, give the unit `m3 gas`."""

    def recorded(
        self, node: str, name: str, t: int, *, default: Expression | None = None
    ) -> Expression:
        """What a node records under a name, wherever it stands in the file; 0 if it is disabled.

        If it never records that, this is `default`, or with none an error.
        """

    def total(self, terms: Iterable[Expression]) -> Expression:
        """The sum of many terms, faster than `sum`."""

    def variable(
        self, name: str, *, low: float = 0, high: float = UNLIMITED, integer: bool = False
    ) -> Mapping[int, Expression]:
        """A decision of its own in each period, stored in the plan's `variables`."""

    def decision(
        self, name: str, *, low: float = 0, high: float = UNLIMITED, integer: bool = False
    ) -> Expression:
        """As `variable`, but one for the whole horizon, such as whether to sign a contract.

        `stress` holds it, and so does `replan` unless it is 0.
        """

    def invest(
        self, term: str, offers: Mapping[str, Offer], *, unit: str = "m3/period"
    ) -> Investment:
        """Build one of `offers` at most: a row of the plan's `built`. Call it once at most.

        Its capital is charged under `term`, timed and annualised as the file's `capital` says.
        """


class Node(Scope, Protocol):
    """One node's view of the model, given to `Unit.build`."""

    def connected(self, port: str) -> bool:
        """Whether any arc ends at the port, or did until a scenario shut the outlet."""

    def volume(self, port: str, t: int) -> Expression:
        """The m³ through a port, over all its arcs."""

    def feed(self, port: str, t: int) -> Stream:
        """The blend of all that enters an inlet."""

    def send(self, ports: str | Sequence[str], t: int, stream: Stream) -> None:
        """Send all of a stream through an outlet, or divide it freely among several.

        Every outlet with an arc needs one call a period. This is the only way to divide water,
        so the solver knows each nonlinear blend and can relax, linearise or keep it.
        """

    def lose(self, name: str, t: int, stream: Stream) -> None:
        """Declare water that leaves the system here; its volume is recorded as `name`."""

    def gain(self, name: str, t: int, stream: Stream) -> None:
        """Declare water that enters the system here; its volume is recorded as `name`."""

    def fleet(self, *, most: float | None = None) -> Fleet:
        """The node's fleet, of at most `most` items. A node has one at most."""

    def store(self, outlet: str, *, initial: Stream | None = None) -> Store:
        """A store that drains through `outlet`, and starts empty unless `initial` is given."""

    def delayed(self, streams: Mapping[int, Stream], periods: int) -> Mapping[int, Stream]:
        """Hold each period's stream, unmixed, for `periods`. Returns what comes out in each period.

        As on an arc with a `delay`, nothing may go in that would come out after the horizon.
        """

    def activity(
        self,
        name: str,
        *,
        duration: int,
        starts: Iterable[int],
        required: bool,
        members: Sequence[str] = (),
        crew: str | None = None,
    ) -> Activity:
        """A job at this node that holds a crew for `duration` periods from one of `starts`.

        With `members` it is a batch, and the schedule has a row for each. `crew` names the only
        crew that may do it. `schedule.in_order` follows the order of these calls.
        """


class Arc(Protocol):
    """A route between two nodes."""

    @property
    def name(self) -> str:
        """As results give it, such as `pad.out -> well.in by truck`."""

    @property
    def outlet(self) -> str:
        """The port that it leaves."""

    @property
    def inlet(self) -> str:
        """The port that it enters."""

    @property
    def tail(self) -> str:
        """The node that it leaves."""

    @property
    def head(self) -> str:
        """The node that it enters."""

    @property
    def mode(self) -> str | None:
        """Its name in `transport`."""

    @property
    def distance(self) -> float:
        """In km."""

    @property
    def delay(self) -> int:
        """The periods that water spends on it."""

    def flow(self, t: int) -> Expression:
        """The m³ that set off in period `t`."""

    def arriving(self, t: int) -> Expression:
        """The m³ that reach its head in period `t`."""


class Link(Scope, Arc, Protocol):
    """One arc's view of the model, given to `Mode.build`."""

    @property
    def keys(self) -> Any:
        """The arc's values for the mode's `arc_keys`."""

    @property
    def opposite(self) -> Link | None:
        """The other arc of its `line`, which runs the other way."""

    def fleet(self, *, most: float | None = None) -> Fleet:
        """The arc's fleet, of at most `most` items. An arc has one at most."""


class Field(Scope, Protocol):
    """The view of the whole model that is given to `Rule.build`."""

    @property
    def arcs(self) -> Sequence[Arc]: ...

    @property
    def investments(self) -> Mapping[str, Investment]:
        """What may be built, by the name of the node or the arc."""

    def series(self, name: str, t: int) -> Mapping[str, Expression]:
        """What each node and arc records under a name, such as `fresh water` or `disposed`.

        `flow` and `eco-cost` are series too, and so is a name that only other rules record.
        """

    def unit(self, place: str, name: str) -> str:
        """The unit in which one of those records the series."""

    def convert(self, amount: float, given: str, wanted: str) -> float | None:
        """An amount in another unit; None if the two do not measure the same thing."""

    def refuse(self, path: str | tuple[str | int, ...], cause: str) -> NoReturn:
        """Stop with an error at one of the rule's keys, for a fault that `check` cannot see."""
