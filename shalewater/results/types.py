"""The types of the data in `plan.json`.

A key that is `NotRequired` may be missing from a plan that an earlier version, another program or
a person wrote. Volumes are in m³, concentrations in mg/L and money in USD.
"""

from typing import Literal, NotRequired, Required, TypedDict

Kind = Literal["revenue", "cost", "eco_cost", "social"]


class ObjectiveData(TypedDict, total=False):
    value: float
    sustainability_profit: float
    economic_profit: float
    eco_cost: float
    social_profit: float


class ScheduleRow(TypedDict):
    """A well that is started."""

    node: str
    well: str
    crew: str
    start: int
    end: NotRequired[int]
    batch: NotRequired[str | None]
    start_date: NotRequired[str]
    end_date: NotRequired[str]


class LeftOutRow(TypedDict):
    """A well that is not started, and the reason."""

    node: str
    well: str
    reason: str
    detail: str
    batch: NotRequired[str]


class CrewRow(TypedDict):
    """A crew's work, and how it spends the periods from its first job to its last."""

    crew: str
    jobs: int
    arrivals: int
    fracturing: int
    moving: int
    idle: int


# `from` is a keyword of Python, so a class statement cannot declare it.
Ends = TypedDict("Ends", {"from": str, "to": str, "mode": NotRequired[str | None]})


class FlowRow(Ends):
    """The volume that sets off along an arc in a period. Zeros may be left out."""

    period: int
    volume: float
    quality: NotRequired[dict[str, float]]


class EquipmentRow(TypedDict):
    """The size of a fleet, at a node or on an arc. Zeros may be left out."""

    node: str
    period: int
    count: float


class BuiltRow(TypedDict):
    """A size that is built at a node or on an arc, when it is ordered, and when it first serves."""

    node: str
    size: str
    capacity: NotRequired[float]
    unit: NotRequired[str]
    capital: NotRequired[float]
    ordered: NotRequired[int]
    serves: NotRequired[int]


class VariableRow(TypedDict):
    """A plugin's own decision. Zeros may be left out."""

    node: str
    name: str
    value: float
    period: NotRequired[int | None]


class TermRow(TypedDict):
    """A line of the ledger, as a present value. `beyond` is its part after the horizon."""

    kind: Kind
    term: str
    node: str
    amount: float
    beyond: NotRequired[float]


class SeriesRow(TypedDict):
    """What a unit reports, with one value a period. `beyond` is the total after the horizon."""

    node: str
    name: str
    unit: str
    values: list[float]
    beyond: NotRequired[float]


class LimitRow(TypedDict):
    """A limit that binds. `worth` is its shadow price, with the integers fixed."""

    node: str
    rule: str
    unit: str
    periods: list[int]
    worth: NotRequired[float | None]


class ContractRow(TypedDict):
    """A contract or permit in one window. `worth` is its shadow price, with the integers fixed."""

    node: str
    name: str
    kind: Literal["at_least", "at_most"]
    unit: str
    first: int
    last: int
    limit: float
    amount: float
    missed: float
    fee: NotRequired[float]
    worth: NotRequired[float | None]


class PluginRow(TypedDict):
    """A plugin whose types the superstructure uses."""

    name: str
    version: NotRequired[str | None]
    types: NotRequired[list[str]]


class NodeRow(TypedDict):
    """A node. `at` is in km east and north, and `position` is a longitude and a latitude."""

    name: str
    type: str
    at: NotRequired[list[float]]
    position: NotRequired[list[float]]
    max_quality: NotRequired[dict[str, float]]
    min_quality: NotRequired[dict[str, float]]
    gains: NotRequired[list[str]]
    loses: NotRequired[list[str]]


class ArcRow(Ends):
    """An arc. `course` lists its positions on a map."""

    distance: float
    truck_load: NotRequired[float]
    delay: NotRequired[int]
    course: NotRequired[list[list[float]]]


class SettingData(TypedDict):
    """What a report needs to know of the whole field. Prices are by period."""

    components: list[str]
    crews: list[str]
    gas_price: list[float]
    products: NotRequired[dict[str, list[float]]]
    discount_rate: NotRequired[float]
    beyond: NotRequired[bool]


class HistoryRow(TypedDict):
    """A plan that was better than all before it, and the solver's step that found it."""

    seconds: float
    value: float
    step: NotRequired[str]


class BoundRow(TypedDict):
    """The last bound that one of the solver's steps proved."""

    bound: float
    step: str


class RunInfo(TypedDict, total=False):
    """How the plan was found."""

    name: str
    scenario: str | None
    step: str
    start: str | None
    display_units: Literal["metric", "field"]
    inputs_sha256: str
    plan_sha256: str
    method: str
    seed: int
    work: float | None
    solver: str | None
    workers: int
    versions: dict[str, str]
    seconds: float
    history: list[HistoryRow]
    bounds: list[BoundRow]
    warnings: list[str]
    interrupted: bool
    two_step: dict[str, float | None]
    bound_given_past: float
    bound_with_schedule_fixed: float


class MoveRow(TypedDict):
    """A crew's move, other than to start a well."""

    crew: str
    node: str
    period: int


class RetainedRow(TypedDict):
    """The last period in which a crew was kept waiting for another job."""

    crew: str
    period: int


class PaidRow(TypedDict):
    """A one-time decision whose money so far is in the past's `terms`."""

    node: str
    name: str


class StoreRow(TypedDict):
    """What a store held as the past ended."""

    node: str
    outlet: str
    level: float
    quality: dict[str, float]


class Past(TypedDict, total=False):
    """In a plan from `replan`: the state of the field as period `until` ended."""

    until: Required[int]
    moves: list[MoveRow]
    retained: list[RetainedRow]
    built: list[str]
    paid: list[PaidRow]
    terms: list[TermRow]
    stores: list[StoreRow]


class Decisions(TypedDict):
    """The rows that determine everything else in a plan."""

    schedule: list[ScheduleRow]
    flows: list[FlowRow]
    equipment: list[EquipmentRow]
    built: NotRequired[list[BuiltRow]]
    variables: NotRequired[list[VariableRow]]


class PlanData(Decisions, total=False):
    """The whole of `plan.json`."""

    format: int
    status: Literal["optimal", "feasible"]
    objective: ObjectiveData
    bound: float | None
    gap: float | None
    plugins: list[PluginRow]
    run: RunInfo
    past: Past
    crews: list[CrewRow]
    terms: list[TermRow]
    series: list[SeriesRow]
    contracts: list[ContractRow]
    left_out: list[LeftOutRow]
    limits: list[LimitRow]
    setting: SettingData
    nodes: list[NodeRow]
    arcs: list[ArcRow]
