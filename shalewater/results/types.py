"""The types of the data in `plan.json`, from which its JSON Schema is derived.

`solve` writes the file with one row to a line, so that it is easy to edit and to compare. Volumes
are in m³, concentrations in mg/L and money in USD, and periods are numbered from 1.

A key that is not required may be missing from a plan that an earlier version, another program or
a person wrote. Other keys are allowed in a plan, and are kept when it is read.
"""

from typing import Annotated, Literal, NotRequired, Required, TypedDict, TypeVar

from shalewater.document.core.format import MOST_PERIODS
from shalewater.plugin.parameters import LARGEST

PLAN_FORMAT = 1
UNCHECKED = "unchecked"
_T = TypeVar("_T")

# The dictionary in an `Annotated` holds keywords of JSON Schema.
Whole = Annotated[int, {"minimum": -LARGEST, "maximum": LARGEST}]
Number = Annotated[float, {"minimum": -LARGEST, "maximum": LARGEST}]
Period = Annotated[int, {"minimum": -MOST_PERIODS, "maximum": MOST_PERIODS}]
"""A period that is shown with its date. `verify` judges whether it lies in the horizon."""
Pair = Annotated[list[float], {"minItems": 2, "maxItems": 2}]
Prices = Annotated[list[float], {"minItems": 1}]
Unchecked = Annotated[_T, UNCHECKED]
"""The type that shalewater writes. The schema accepts any, as other programs may use the key."""
Kind = Literal["revenue", "cost", "eco_cost", "social"]
Reason = Literal["limit", "does not pay", "lacks an outlet", "past", "not settled"]


class ObjectiveData(TypedDict, total=False):
    """The plan's value and its parts, as present values."""

    value: float
    """The sum that is maximised: the three parts, each with its weight from the superstructure."""
    sustainability_profit: float
    """The economic profit, less the eco-cost, plus the social profit."""
    economic_profit: float
    """Revenue less cost."""
    eco_cost: float
    social_profit: float


class ScheduleRow(TypedDict):
    """A well that is fractured. The wells of a batch share their `crew` and `start`.

    `verify` reads only the first four keys.
    """

    node: str
    """The well's pad."""
    well: str
    crew: str
    start: Period
    """The first period of fracturing."""
    end: NotRequired[Period]
    """The last period of fracturing."""
    batch: NotRequired[str | None]
    """The well's batch, if it is in one."""
    start_date: NotRequired[Unchecked[str]]
    """The first day of period `start`, if the horizon has a start date."""
    end_date: NotRequired[Unchecked[str]]
    """The last day of period `end`, if the horizon has a start date."""


class LeftOutRow(TypedDict):
    """A well that is not fractured, and the reason."""

    node: str
    well: str
    reason: str
    """`does not fit`, `lacks water`, `lacks an outlet`, `does not pay` or `not settled`."""
    detail: str
    """The reason in words, with its figures."""
    batch: NotRequired[str]


class CrewRow(TypedDict):
    """A crew's work, and how it spends the periods from its first job to its last."""

    crew: str
    jobs: Whole
    """The number of its jobs. A batch is one job."""
    arrivals: Whole
    """The number of times that it arrives at a pad."""
    fracturing: Whole
    moving: Whole
    idle: Whole


# `from` is a keyword of Python, so a class statement cannot declare it.
Ends = TypedDict("Ends", {"from": str, "to": str, "mode": NotRequired[str | None]})


class FlowRow(Ends):
    """The volume that sets off along an arc in a period. Rows of zero may be left out.

    `from` and `to` are written as `node.port`, and `mode` is the arc's transport mode or `null`.
    """

    period: Whole
    volume: Number
    quality: NotRequired[dict[str, float]]
    """The concentration of each component. `verify` ignores it."""


class EquipmentRow(TypedDict):
    """The size of a fleet in a period. Rows of zero may be left out."""

    node: str
    """A node or an arc."""
    period: Whole
    count: Number
    """The number of tanks, ponds, treatment units or lines of hose in place."""


class LeaseRow(TypedDict):
    """The terms on which a fleet is hired, in whole periods."""

    node: str
    """A node or an arc."""
    min_term: Whole
    """The least time that each item stays."""
    lead_time: Whole
    """The time from an item's order until it comes."""


class BuiltRow(TypedDict):
    """A size that is built. `verify` reads only `node`, `size` and `ordered`."""

    node: str
    """A node or an arc."""
    size: str
    capacity: NotRequired[float]
    unit: NotRequired[str]
    """The unit of `capacity`."""
    capital: NotRequired[float]
    """The size's capital cost."""
    ordered: NotRequired[Period]
    """The period of the order. By default it is the first in which an order may be placed."""
    serves: NotRequired[Whole]
    """The first period in service."""


class VariableRow(TypedDict):
    """A type's own decision, such as a pipe's direction. Rows of zero may be left out."""

    node: str
    """A node, an arc or a rule."""
    name: str
    value: Number
    period: NotRequired[int | None]
    """It is `null` for a decision over the whole horizon."""


class ShutInRow(TypedDict):
    """A share of production that is held back. Rows of zero may be left out."""

    node: str
    period: int
    share: Number
    well: NotRequired[str | None]
    """It is `null` for a node as a whole. Each well of a job has a row, with the job's share."""


class RecoveryRow(TypedDict):
    """The terms of a node's shut-in in one period. A replan keeps those of its past."""

    node: str
    period: int
    recovered: Annotated[float, {"minimum": 0, "maximum": 1}]
    """The share of what is held back that is produced in the end."""
    after: Annotated[float, {"minimum": 0}]
    """The periods until then."""


class TermRow(TypedDict):
    """A line of the ledger."""

    kind: str
    """`revenue`, `cost`, `eco_cost` or `social`."""
    term: str
    node: str
    """A node, an arc, a crew or a rule."""
    amount: float
    """A present value."""
    beyond: NotRequired[float]
    """The part of `amount` that falls after the horizon."""


class LimitName(TypedDict):
    """A limit, as `limits` names it."""

    node: str
    rule: str


class CauseRow(TypedDict):
    """Why a node is shut in, with the integers fixed. A period may have several causes."""

    reason: Reason
    """It is `does not pay` if the node would be shut in even with no limits, `lacks an outlet` if
    it could not produce even then, and `not settled` if the cause was not worked out."""
    periods: Annotated[list[Period], {"minItems": 1}]
    limits: list[LimitName]
    """For `limit`: the node would produce more without these. If there are several, all must go."""


class CurtailmentRow(TypedDict):
    """A node that is shut in. Its volumes are in `series`, as `oil shut in` and `oil deferred`."""

    node: str
    cost: Number
    """The value that is given up, net of what is recovered. The saving on water is apart."""
    terms: list[TermRow]
    """What the shut-in adds to each line of the ledger. The plan's `terms` include this."""
    causes: Annotated[list[CauseRow], {"minItems": 1}]


class SeriesRow(TypedDict):
    """A series that a unit reports, such as a level, gas or reuse. One of all zeros is left out."""

    node: str
    name: str
    unit: str
    values: list[float]
    """One value for each period."""
    beyond: NotRequired[float]
    """The total after the horizon."""


class LimitRow(TypedDict):
    """A limit that binds."""

    node: str
    rule: str
    unit: str
    periods: list[Whole]
    """The periods in which it binds."""
    worth: NotRequired[float | None]
    """Its shadow price with the integers fixed: the USD gained by easing it by one unit in all of
    `periods`. It is `null` for a fleet at its largest, or if the time ran out."""
    worth_by_period: NotRequired[list[float | None]]
    """For each of `periods`, the USD gained by easing it in that period alone. These need not add
    up to `worth`: more room in a pond may help only if it lasts."""


class MarginalCostRow(TypedDict):
    """What one more m³ at a port takes from the plan's value, in USD, with the integers fixed.

    The m³ has the quality of the water that is there. A cost below 0 is a saving. A cost is `null`
    if the time ran out, or at a source or a sink whose water counts in a rule that binds or
    charges.
    """

    node: str
    port: str
    """An outlet, or `in` for all the inlets of a node that has a demand, or that no arc leaves."""
    periods: list[Period]
    """The periods in which there is water."""
    supply: list[float | None]
    """For each of `periods`, the cost if one more m³ is needed there."""
    removal: list[float | None]
    """For each of `periods`, the cost if one more m³ turns up there. At a demand, this is the cost
    of needing one less."""
    no_supply: NotRequired[list[Period]]
    """The periods in which no more can be supplied. Their `supply` is `null`."""
    no_removal: NotRequired[list[Period]]
    """The periods in which no more can be removed. Their `removal` is `null`."""


class ContractRow(TypedDict):
    """The limit of a contract or a permit in one window, from period `first` to period `last`."""

    node: str
    name: str
    """What is limited."""
    kind: Literal["at_least", "at_most"]
    unit: str
    first: Period
    last: Period
    limit: float
    amount: float
    """The planned amount."""
    missed: float
    """By how much the amount misses the limit."""
    fee: NotRequired[float]
    """The USD paid for what is missed. It is absent if the limit may not be missed."""
    worth: NotRequired[float | None]
    """Its shadow price with the integers fixed: the USD gained by being allowed one unit more, or
    by owing one less. It is `null` if the time ran out."""


class PluginRow(TypedDict):
    """A plugin whose types the superstructure uses."""

    name: str
    version: NotRequired[str | None]
    types: NotRequired[list[str]]


class NodeRow(TypedDict):
    """What a report needs to know of a node."""

    name: str
    type: str
    at: NotRequired[Pair]
    """Its coordinates, in km east and north."""
    position: NotRequired[Pair]
    """Its longitude and latitude."""
    max_quality: NotRequired[dict[str, float]]
    min_quality: NotRequired[dict[str, float]]
    gains: NotRequired[list[str]]
    """The names of its series that are water gained other than by arcs."""
    loses: NotRequired[list[str]]
    """The names of its series that are water lost other than by arcs."""


class ArcRow(Ends):
    """What a report needs to know of an arc. `from`, `to` and `mode` are as in a flow."""

    distance: float
    """Its length in km."""
    truck_load: NotRequired[Annotated[float, {"exclusiveMinimum": 0}]]
    """The volume that one truck carries."""
    delay: NotRequired[Annotated[int, {"minimum": 0}]]
    """The number of periods that water spends on the way."""
    course: NotRequired[list[Pair]]
    """Its route on a map, as longitudes and latitudes."""


class SettingData(TypedDict):
    """What a report needs to know of the whole field."""

    components: list[str]
    crews: list[str]
    gas_price: Prices
    """The price in each period."""
    products: NotRequired[dict[str, Prices]]
    """Each other product's price in each period."""
    discount_rate: NotRequired[float]
    beyond: NotRequired[bool]
    """Whether what the wells give after the horizon counts."""


class HistoryRow(TypedDict):
    """A plan that was better than all before it, and the solver's step that found it."""

    seconds: float
    value: float
    step: NotRequired[str]


class BoundRow(TypedDict):
    """The last upper bound that one of the solver's steps proved."""

    bound: float
    step: str


class RestartsData(TypedDict):
    """The independent restarts of the search for a schedule."""

    count: Annotated[Whole, {"minimum": 1}]
    """How many were completed."""
    at_this_schedule: Annotated[Whole, {"minimum": 0}]
    """How many had this plan's starts among the best that they reached."""


class JobSlot(TypedDict, total=False):
    """When a job starts, and with which crew. It is empty if the schedule leaves the job out."""

    start: Period
    crew: str


WholeSlot = Annotated[JobSlot, {"dependentRequired": {"start": ["crew"], "crew": ["start"]}}]


class JobChange(TypedDict):
    """A job that differs between two schedules."""

    node: str
    wells: Annotated[list[str], {"minItems": 1}]
    old: WholeSlot
    """Its `start` and `crew` in this plan, or nothing if it is left out."""
    new: WholeSlot
    """The same in the other plan."""


class AlternativeRow(TypedDict):
    """A plan that holds, and that has another schedule."""

    value: Number
    plan_sha256: str
    """The digest of its decisions, by which its file is recognised."""
    changes: list[JobChange]
    """The jobs that have another start, or a crew of another kind."""


class RunInfo(TypedDict, total=False):
    """How the plan was found."""

    name: str
    """The superstructure's name."""
    scenario: str | None
    """The scenario that was applied."""
    step: Unchecked[str]
    """The horizon's step."""
    start: Unchecked[str | None]
    """The horizon's first day, if it has one."""
    display_units: Literal["metric", "field"]
    """The superstructure's choice of units. The plan's own numbers are always metric."""
    inputs_sha256: Unchecked[str]
    """A digest of the inputs after all changes, including those to a `Model`. Comments and unused
    scenarios do not affect it."""
    plan_sha256: Unchecked[str]
    """A digest of the decisions and their value, by which the report notices an edit."""
    method: Unchecked[str]
    seed: Unchecked[int]
    work: Unchecked[float | None]
    """The value of `--work`, if it was given."""
    solver: Unchecked[str | None]
    """The value of `--solver`, if it was given."""
    workers: Unchecked[int]
    versions: Unchecked[dict[str, str]]
    """The versions of shalewater and of the solvers' packages."""
    seconds: Unchecked[float]
    """The time taken."""
    history: Unchecked[list[HistoryRow]]
    """Each improvement, in order."""
    bounds: Unchecked[list[BoundRow]]
    """Each step's bound, with the best last."""
    restarts: RestartsData
    """How often the search came to this schedule, which is evidence and not proof."""
    alternatives: list[AlternativeRow]
    """The next best schedules that were found, the best first. Their plans are in the folders
    `alternatives/1`, `alternatives/2` and so on."""
    alternative: Whole
    """In the plan of an alternative: its number."""
    warnings: list[str]
    """Trouble that the solve survived, a plugin's range that was too narrow, or a change to the
    `Model`."""
    interrupted: Unchecked[bool]
    """It is `true` if the run was stopped by hand, and is otherwise absent."""
    two_step: Unchecked[dict[str, float | None]]
    """With the method `two-step`: `milp_value`, the MILP's best solution, which is not a bound;
    `minlp_value`; and the `gap` from that to the plan's `bound`, or `null` if there is no bound."""
    bound_given_past: float
    """From `replan`: an upper bound on the plans that share this plan's `past`."""
    bound_with_schedule_fixed: Unchecked[float]
    """With the method `two-step`: an upper bound for its chosen schedule only."""


class MoveRow(TypedDict):
    """A crew's move to a pad at which it has not yet started a well."""

    crew: str
    node: str
    period: Annotated[Whole, {"minimum": 1}]


class RetainedRow(TypedDict):
    """The last period in which a crew was paid to stand by for another job."""

    crew: str
    period: Annotated[Whole, {"minimum": 1}]


class PaidRow(TypedDict):
    """A one-time decision whose money so far is in the past's `terms`."""

    node: str
    name: str


class PastTermRow(TypedDict):
    """A line of the ledger, for the periods that are over."""

    kind: Kind
    term: str
    node: str
    amount: Number


class StoreRow(TypedDict):
    """What a store held as the past ended."""

    node: str
    outlet: str
    level: Number
    quality: dict[str, Annotated[Number, {"minimum": 0}]]


class Past(TypedDict, total=False):
    """The state of the field as period `until` ended."""

    until: Required[Annotated[Period, {"minimum": 1}]]
    """The last period that is over."""
    moves: list[MoveRow]
    retained: list[RetainedRow]
    built: list[str]
    """The nodes and arcs for which an order has been placed."""
    arriving: list[EquipmentRow]
    """The items that were on their way: how many come to each fleet, and in which period."""
    paid: list[PaidRow]
    terms: list[PastTermRow]
    """The money so far."""
    stores: list[StoreRow]


class Decisions(TypedDict):
    """The rows that determine the rest of a plan. `verify` requires only the first three keys."""

    schedule: list[ScheduleRow]
    """The wells that are fractured."""
    flows: list[FlowRow]
    """The volume on each arc in each period."""
    equipment: list[EquipmentRow]
    """The size of each fleet in each period."""
    built: NotRequired[list[BuiltRow]]
    """The sizes that are built."""
    variables: NotRequired[list[VariableRow]]
    """The own decisions of units, transport modes and rules."""
    shut_in: NotRequired[list[ShutInRow]]
    """The production that is held back."""


class PlanData(Decisions, total=False):
    """The whole of `plan.json`: the decisions, and the results that follow from them."""

    format: Annotated[int, {"minimum": PLAN_FORMAT, "maximum": PLAN_FORMAT}]
    """The version of this format, which is 1."""
    status: Literal["optimal", "feasible"]
    """It is `optimal` if the plan is proved to be within `--gap`, or a cent, of the best."""
    objective: ObjectiveData
    """The plan's value and its parts."""
    bound: float | None
    """A value that no plan can exceed, whatever its schedule, or `null` if none was proved."""
    gap: float | None
    """`(bound − value) / max(abs(bound), 1)`, or `null` if there is no bound."""
    warnings: list[str]
    """Sentences on how the plan may mislead, although it holds."""
    plugins: list[PluginRow]
    """The plugins whose types the superstructure uses."""
    run: RunInfo
    """How the plan was found."""
    past: Past
    """The periods that are over. Only a plan from `replan` has it."""
    crews: list[CrewRow]
    """How each crew spends its time."""
    terms: list[TermRow]
    """The ledger."""
    series: list[SeriesRow]
    """What the units report in each period."""
    contracts: list[ContractRow]
    """Each contract or permit in each of its windows."""
    leases: list[LeaseRow]
    """The fleets that have a minimum term or a lead time."""
    recoveries: list[RecoveryRow]
    """The shut-ins of which some part is produced in the end."""
    left_out: list[LeftOutRow]
    """The wells that are not fractured, and why."""
    curtailment: list[CurtailmentRow]
    """The nodes that are shut in, what that costs, and why."""
    limits: list[LimitRow]
    """The limits that bind, with their shadow prices."""
    marginal_costs: list[MarginalCostRow]
    """The marginal cost of water at each node."""
    setting: SettingData
    """The superstructure's components, crews, prices and discounting."""
    nodes: list[NodeRow]
    """The superstructure's nodes."""
    arcs: list[ArcRow]
    """The superstructure's arcs."""
