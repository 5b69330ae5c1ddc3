"""The interfaces that a plugin's `build` receives. The package `model` implements them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NoReturn, Protocol

from shalewater.plugin.activity import Activity
from shalewater.plugin.investment import Investment, Offer
from shalewater.plugin.parameters import UNLIMITED, Setting
from shalewater.plugin.shut_in import ShutIn, ShutInKeys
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
"""Money counts as spent on water unless it is under these terms, or a product's own."""


class Fleet(Protocol):
    """A whole number of like items in each period, which the plan lists in `equipment`."""

    def count(self, t: int) -> Expression:
        """Return the number of items on site, which is 0 before the first period."""

    def added(self, t: int) -> Expression:
        """Return at least the number brought in, so use it only in costs and upper limits."""


class Store(Protocol):
    """Perfectly mixed water that is held from one period to the next.

    A constraint on the last level alone is the store's end rule, which is named if it leaves no
    plan.
    """

    def opening(self, t: int) -> Stream:
        """Return what the store holds as period `t` begins."""

    def level(self, t: int) -> Expression:
        """Return the m³ that the store holds as period `t` ends."""

    def release(self, t: int, content: Stream) -> None:
        """Let the solver divide `content` between the outlet and the closing level.

        Call it once in each period.
        """


class Scope(Protocol):
    """What a node, an arc and a rule can all do in `build`.

    State money as it is paid, and the core discounts it by its period. For what outlasts the
    horizon, give `spend`, `earn` and `record` a period after the last.

    Constraints and money may be nonlinear, with `+ - * / **` and Pyomo's `exp`, `log`, `sqrt` and
    `abs`. Every plan is verified and priced with the terms as written. A term must be defined
    wherever the constraints allow, zero flow included, so write `log(1 + v)` and not `log(v)`. A
    power with a variable exponent needs a positive base. `0 / 0` counts as 0, so `load / volume` is
    defined for a dry stream. A linear bound knows only the range of such a term, so on a field that
    is too large for SCIP the bound is loose or absent.

    `block` takes plain Pyomo: `Var`, `Constraint`, `Block`, `Param`, `Set`, `Expression`,
    `Piecewise`, `SOSConstraint` and `Disjunction`. Anything else that is active, such as an
    `Objective` or a `LogicalConstraint`, is refused by name. Special ordered sets and disjunctions
    become binaries and big-M constraints. Each M is proved from the bounds and the other
    constraints, so `BigM` suffixes are not read, and an error asks for a bound if none below 10⁹
    can be proved. In studies, a variable or a disjunct that the constraints of only one period read
    belongs to that period, and one that several read is a `decision`.
    """

    @property
    def name(self) -> str:
        """The name of the node, the arc or the rule."""

    @property
    def setting(self) -> Setting:
        """What is known about the field as a whole."""

    @property
    def periods(self) -> range:
        """The periods, numbered from 1."""

    @property
    def block(self) -> Any:
        """Its own Pyomo block. Prefer `variable` and `decision` to variables on it."""

    def require(self, rule: str, t: int | None, relation: Expression, *, unit: str = "m3") -> None:
        """Add a constraint, which `verify` reports by the name `rule`, with its amount in `unit`.

        `t` is None for a constraint over the whole horizon.
        """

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

        With a `fee` the limit may be missed, at that many USD a unit, paid in the last of the
        periods. Use this for a shortfall, because it needs no variable in the plan.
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
        """Add a cost and an eco-cost, which results show under `term`."""

    def earn(self, term: str, t: int, revenue: Expression = 0, *, social: Expression = 0) -> None:
        """Add a revenue and a social profit, which results show under `term`."""

    def record(self, name: str, t: int, value: Expression, *, unit: str = "m3") -> None:
        """Add to a series that the plan reports, and that a `limit` or a `tradeoff` can name.

        For gas, give the unit `m3 gas`, which field units show in Mcf and not in barrels.

        These names make up the water totals of the results, so use the one that fits, in m³:
        `fresh water` (drawn from a source), `flowback`, `produced water`, `reused` (impaired water
        used in fracturing), `desalinated` (fed to desalination), `beneficial reuse`, `disposed` and
        `discharged`.

        A unit that takes its water in only part of a period can record that rate as `peak intake`,
        in `m3/period`. The plan then has a warning if the routes to it cannot carry that rate.
        """

    def recorded(
        self, node: str, name: str, t: int, *, default: Expression | None = None
    ) -> Expression:
        """Return what a node records under a name, wherever the node stands in the file.

        It is 0 if the node is disabled. If the node has no such series, it is `default`, or an
        error if there is none. Two nodes that read each other must both record first.
        """

    def total(self, terms: Iterable[Expression]) -> Expression:
        """Return the sum of many terms, faster than `sum` does."""

    def variable(
        self, name: str, *, low: float = 0, high: float = UNLIMITED, integer: bool = False
    ) -> Mapping[int, Expression]:
        """Return a new variable for each period. The plan stores its values in `variables`."""

    def decision(
        self, name: str, *, low: float = 0, high: float = UNLIMITED, integer: bool = False
    ) -> Expression:
        """Return one new variable for the whole horizon, such as whether to sign a contract.

        It is a one-time decision: `stress` fixes it, and so does `replan` unless it is 0. The
        exception is a continuous one that an equation sets, such as a total of flows.
        """

    def invest(
        self, term: str, offers: Mapping[str, Offer], *, unit: str = "m3/period"
    ) -> Investment:
        """Offer sizes by name, of which the plan builds at most one and lists it in `built`.

        Call it at most once. The capital is charged under `term`, and is timed and annualised as
        the file's `capital` says. If a unit calls its parameter `sizes`, the rule `one_of` accepts
        it.
        """


class Node(Scope, Protocol):
    """One node's view of the model, which `Unit.build` receives."""

    def connected(self, port: str) -> bool:
        """Return whether the port has an arc, or had one until a scenario shut the outlet."""

    def volume(self, port: str, t: int) -> Expression:
        """Return the m³ through a port, over all its arcs."""

    def feed(self, port: str, t: int) -> Stream:
        """Return the blend of all that enters an inlet."""

    def sludge(self, port: str, t: int) -> Stream | None:
        """Return the part of `feed` that comes by arcs that carry only sludge, or None.

        Sludge comes from a unit's `sludge_outlets`. Lose it as `sludge disposed`, and not as water.
        """

    def send(self, ports: str | Sequence[str], t: int, stream: Stream) -> None:
        """Send all of a stream through an outlet, or let the solver divide it among several.

        Each outlet that has an arc needs one call in each period, or a store's `release`. An outlet
        with no arc passes nothing, so a unit that always sends water there stays idle. This is the
        only way to divide water, so that the solver knows every nonlinear blend.
        """

    def lose(self, name: str, t: int, stream: Stream) -> None:
        """Declare water that leaves the system here, and record its volume as `name`."""

    def gain(self, name: str, t: int, stream: Stream) -> None:
        """Declare water that enters the system here, and record its volume as `name`."""

    def fleet(
        self, *, most: float | None = None, min_term: float = 0, lead_time: float = 0
    ) -> Fleet:
        """Return the node's fleet, of at most `most` items. A node may have only one.

        Each item that is brought stays for `min_term` periods, or to the horizon's end. None is
        brought until `lead_time` periods of the plan have passed. In a replan they count from its
        first period, and what the old plan had on its way still comes. Both are rounded up.
        """

    def store(self, outlet: str, *, initial: Stream | None = None) -> Store:
        """Return a store that drains through `outlet`. It starts empty, or with `initial`."""

    def delayed(self, streams: Mapping[int, Stream], periods: int) -> Mapping[int, Stream]:
        """Hold each period's stream, unmixed, for `periods`, and return what comes out in each.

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
        """Return a job at this node that holds a crew for `duration` periods from one of `starts`.

        With `members` it is a batch, and the schedule has a row for each. `crew` names the only
        crew that may do it. `schedule.in_order` follows the order of these calls.
        """

    def shut_in(self, keys: ShutInKeys) -> ShutIn:
        """Let the plan hold back a share of what the node produces. Call it at most once."""


class Arc(Protocol):
    """A route between two nodes."""

    @property
    def name(self) -> str:
        """The name that results give it, such as `pad.out -> well.in by truck`."""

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
        """The name of its mode in `transport`."""

    @property
    def distance(self) -> float:
        """Its length in km."""

    @property
    def delay(self) -> int:
        """The number of periods that water spends on it."""

    @property
    def opposite(self) -> Arc | None:
        """The other arc of its `line`, which runs the other way."""

    def flow(self, t: int) -> Expression:
        """Return the m³ that set off in period `t`."""

    def arriving(self, t: int) -> Expression:
        """Return the m³ that arrive in period `t`."""


class Link(Scope, Arc, Protocol):
    """One arc's view of the model, which `Mode.build` receives."""

    @property
    def keys(self) -> Any:
        """The arc's values for the mode's `arc_keys`."""

    @property
    def opposite(self) -> Link | None:
        """The other arc of its `line`, which runs the other way."""

    def fleet(
        self, *, most: float | None = None, min_term: float = 0, lead_time: float = 0
    ) -> Fleet:
        """Return the arc's fleet, as `Node.fleet` does a node's. An arc may have only one."""


class Field(Scope, Protocol):
    """The view of the whole model, which `Rule.build` receives."""

    @property
    def arcs(self) -> Sequence[Arc]:
        """All the arcs of the field."""

    @property
    def investments(self) -> Mapping[str, Investment]:
        """What may be built, by the name of the node or the arc."""

    def series(self, name: str, t: int) -> Mapping[str, Expression]:
        """Return what each node and arc records under a name, such as `fresh water`.

        `flow` and `eco-cost` are series too, and so is a name that only other rules record. If
        nothing records `equipment`, `truck loads`, `truck-km` or `load:COMPONENT`, they are worked
        out as the rule `limit` describes. Any other name that nothing records is an error, unless
        it is `truck-hours` or one of the water totals.
        """

    def unit(self, place: str, name: str) -> str:
        """Return the unit in which a node or an arc records a series."""

    def convert(self, amount: float, given: str, wanted: str) -> float | None:
        """Return an amount in another unit, or None if the units measure different things."""

    def refuse(self, path: str | tuple[str | int, ...], cause: str) -> NoReturn:
        """Stop with an error at one of the rule's keys, for a fault that `check` cannot see."""
