"""A plan's data, and the totals that every view of it gives."""

from __future__ import annotations

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from shalewater.errors import InputError
from shalewater.measures.calendar import Calendar
from shalewater.measures.display import Units, check_units, conversion
from shalewater.results.balance import NodeBalance, node_balances
from shalewater.results.jobs import arrivals, crew_rows, jobs_of

if TYPE_CHECKING:
    from shalewater.results.tracing import Tracer

Row = dict[str, Any]
Route = tuple[str, str, str | None]
"""An arc's two ports, and its mode."""

_PURE_SOLUTE = 1_000_000
"""In mg/L: as much solute as water."""

KINDS = {"revenue": "Revenue", "cost": "Cost", "eco_cost": "Eco-cost", "social": "Social"}
PROFITS = {
    "sustainability_profit": "Sustainability profit",
    "economic_profit": "Economic profit",
    "eco_cost": "Eco-cost",
    "social_profit": "Social profit",
}
_DESCRIBED = ("objective", "terms", "series", "setting", "nodes", "arcs")
_SEALED = (
    "status",
    "objective",
    "bound",
    "schedule",
    "flows",
    "equipment",
    "built",
    "variables",
    "past",
)


class Built(NamedTuple):
    """A row of `built`, with its capacity in the unit that is shown."""

    where: str
    size: str
    capacity: float
    unit: str
    capital: float
    ordered: int
    serves: int


class Flow(NamedTuple):
    """A flow, by its nodes. It sets off `at` a period and `arrives` in one, both from 0."""

    tail: str
    head: str
    inlet: str
    at: int
    arrives: int
    volume: float


def decisions_digest(data: Mapping[str, Any]) -> str:
    """A digest of the decisions and their worth, by which a later edit shows."""
    # Through floats, because other programs rewrite 1.0 as 1.
    plain = json.loads(json.dumps([data.get(key) for key in _SEALED]), parse_int=float)
    return hashlib.sha256(json.dumps(plain, sort_keys=True).encode()).hexdigest()


def node_of(port: str) -> str:
    return port.rpartition(".")[0] or port


def route_of(row: Row) -> Route:
    return row["from"], row["to"], row.get("mode")


def label_of(arc: Row) -> str:
    """An arc as the ledger and `built` name it."""
    return f"{arc['from']} -> {arc['to']}" + (f" by {arc['mode']}" if arc.get("mode") else "")


def built_rows(rows: Iterable[Row], units: str, step: str) -> list[Built]:
    """A row that names no periods is there from the start."""
    shown = []
    for row in rows:
        factor, unit = conversion(row.get("unit", ""), units)
        capacity, unit = row.get("capacity", 0) * factor, unit.replace("period", step)
        ordered = int(row.get("ordered", 1))
        periods = ordered, int(row.get("serves", ordered))
        shown.append(
            Built(row["node"], row["size"], capacity, unit, row.get("capital", 0), *periods)
        )
    return shown


def objective_rows(objective: Mapping[str, float]) -> dict[str, float]:
    weighted = abs(objective["value"] - objective["sustainability_profit"]) > 0.005
    first = {"Value, with the file's weights": objective["value"]} if weighted else {}
    return first | {name: objective[key] for key, name in PROFITS.items()}


class Results:
    def __init__(self, data: Mapping[str, Any], units: Units | None = None) -> None:
        if not self.can_read(data):
            raise InputError(
                "the plan has its decisions, but not all that `solve` adds to them; to work that "
                "out, run: shalewater report PLAN --field FILE"
            )
        self.data = data
        self.run: Row = data.get("run", {})
        self.units: Units = units or self.run.get("display_units", "metric")
        check_units(self.units)
        self.volume, self.distance = conversion("m3", self.units), conversion("km", self.units)
        self.calendar = Calendar.of(self.run)
        self.step = self.calendar.step
        self.periods = range(1, len(data["setting"]["gas_price"]) + 1)
        self.discount_rate: float = data["setting"].get("discount_rate", 0.0)
        self.open: bool = data["setting"].get("beyond", False)
        """Whether what the wells give after the horizon counts."""
        self.until = int(data.get("past", {}).get("until", 0))
        """The last period that was over when the plan was made."""
        self.objective: dict[str, float] = data["objective"]
        self.nodes: dict[str, Row] = {row["name"]: row for row in data["nodes"]}
        self.arcs: dict[Route, Row] = {route_of(row): row for row in data["arcs"]}
        self.series: dict[tuple[str, str], list[float]] = {
            (row["node"], row["name"]): row["values"] for row in data["series"]
        }
        self.schedule: list[Row] = sorted(
            ({"end": row["start"]} | row for row in data["schedule"]), key=lambda row: row["start"]
        )
        self.jobs = jobs_of(self.schedule)
        self.batched = any(row.get("batch") for row in self.schedule)
        self.crews = crew_rows(data)
        self.left_out: list[Row] = data.get("left_out", [])
        self.flows: list[Row] = [row for row in data["flows"] if row["period"] in self.periods]

    @staticmethod
    def can_read(data: Mapping[str, Any]) -> bool:
        return all(key in data for key in _DESCRIBED) and {"value", *PROFITS} <= set(
            data["objective"]
        )

    @property
    def title(self) -> str:
        return " - ".join(filter(None, [self.run.get("name") or "Plan", self.run.get("scenario")]))

    @cached_property
    def edited(self) -> bool:
        return self.run.get("plan_sha256") != decisions_digest(self.data)

    @property
    def doubts(self) -> list[str]:
        edited = (
            "The plan was edited after it was checked, so it may not hold and these totals may be "
            "out of date. To check it again, run: shalewater report PLAN --field FILE"
        )
        empty = "No well is fractured: the plan leaves out every well of the field."
        idle = self.has_wells and not self.schedule
        found = [edited] * self.edited + [empty] * idle + self.dumps + self.build_ups
        return [*found, *self.data.get("warnings", ())]

    @property
    def has_wells(self) -> bool:
        """Whether the field has any. Without `left_out`, its pads and crews are the only sign."""
        if self.schedule or "left_out" in self.data:
            return bool(self.schedule or self.left_out)
        pads = any("flowback" in node.get("gains", ()) for node in self.nodes.values())
        return pads and bool(self.data["setting"]["crews"])

    @cached_property
    def prices(self) -> dict[str, list[float]]:
        """By period, of each product that the plan yields, gas too; the largest revenue first."""
        setting, revenue = self.data["setting"], self.terms("revenue")
        known = {**setting.get("products", {}), "gas": setting["gas_price"]}
        made = [name for name in known if self.total(name) or self.after(name)]
        return {name: known[name] for name in sorted(made, key=lambda n: -revenue.get(n, 0))}

    def terms(self, kind: str, part: Literal["amount", "beyond"] = "amount") -> dict[str, float]:
        """USD by term, the largest first. `kind` is one of `KINDS`."""
        totals: dict[str, float] = defaultdict(float)
        for row in self.data["terms"]:
            if row["kind"] == kind:
                totals[row["term"]] += row.get(part, 0.0)
        return dict(sorted(totals.items(), key=lambda item: -item[1]))

    def total(self, name: str) -> float:
        return sum(self.by_period(name))

    def after(self, name: str) -> float:
        """A series' total after the horizon."""
        return sum(row.get("beyond", 0.0) for row in self.data["series"] if row["name"] == name)

    def by_period(self, name: str) -> list[float]:
        rows = [values for (_, each), values in self.series.items() if each == name]
        return [sum(values[t - 1] for values in rows if t <= len(values)) for t in self.periods]

    @cached_property
    def carried(self) -> dict[Route, float]:
        """The m³ on each route that is used."""
        volumes: dict[Route, float] = defaultdict(float)
        for row in self.flows:
            volumes[route_of(row)] += row["volume"]
        return dict(volumes)

    def arrival(self, flow: Row) -> int:
        """The period in which a row of `flows` reaches its inlet."""
        return int(flow["period"] + self.arcs.get(route_of(flow), {}).get("delay", 0))

    def loads(self, route: Route, volume: float) -> float:
        """Truck loads, a part load counting as its share; 0 for any other mode."""
        size = self.arcs.get(route, {}).get("truck_load")
        return volume / size if size else 0.0

    @property
    def truck_km(self) -> float:
        return sum(
            self.loads(route, self.carried.get(route, 0.0)) * arc["distance"]
            for route, arc in self.arcs.items()
        )

    @cached_property
    def hauls(self) -> list[Flow]:
        ends = ((node_of(row["from"]), node_of(row["to"]), row) for row in self.flows)
        return [
            Flow(tail, head, row["to"][len(head) + 1 :], left - 1, arrives - 1, row["volume"])
            for tail, head, row in ends
            for left, arrives in [(int(row["period"]), self.arrival(row))]
            if tail in self.nodes and head in self.nodes and arrives in self.periods
        ]

    @cached_property
    def books(self) -> dict[str, NodeBalance]:
        return node_balances(self)

    @cached_property
    def _tracer(self) -> Tracer:
        from shalewater.results.tracing import Tracer  # SciPy is slow to import

        return Tracer(self)

    @cached_property
    def reuse(self) -> dict[str, tuple[float, float]]:
        """Of flowback and of produced water, if there is any: the m³ reused, and the m³ in all."""
        return {
            origin: (self._tracer.reused(origin) if self.total("reused") else 0.0, whole)
            for origin in ("flowback", "produced water")
            if (whole := self.total(origin)) > 0
        }

    def reused_percent(self, origin: str) -> float | None:
        reused, whole = self.reuse.get(origin, (0.0, 0.0))
        return round(100 * reused / whole, 6) if whole else None

    @cached_property
    def dumps(self) -> list[str]:
        """A warning for each loop that gets rid of water by passing it through a loss."""
        told = []
        for node, share in self._tracer.dumps() if self.hauls else ():
            losses = {name: sum(each) for name, each in self.books[node].losses.items()}
            lost = ", ".join(f"{k} {self.volume.text(v)}" for k, v in losses.items() if v)
            told.append(
                f"{node}: a loop serves as a dump. {share:.0%} of its feed has been through it "
                f"before, and each pass loses some (in all: {lost}). Check that this loss has its "
                "true cost, or give the node a capacity."
            )
        return told

    @cached_property
    def build_ups(self) -> list[str]:
        """A warning for each solute that gathers where it has no way out, as in a closed loop."""
        outlets: dict[str, dict[str, None]] = defaultdict(dict)
        for row in self.data["flows"]:
            for solute, concentration in row.get("quality", {}).items():
                if concentration > _PURE_SOLUTE:
                    outlets[solute][row["from"]] = None
        return [
            f"{solute} builds up to more than {_PURE_SOLUTE:,} mg/L at {', '.join(ports)}. No "
            "water can carry that, so the plan cannot be run as it is. Give the node that "
            "concentrates it a max_quality, and its brine a way out."
            for solute, ports in outlets.items()
        ]

    @property
    def built(self) -> list[Built]:
        return built_rows(self.data.get("built", []), self.units, self.step)

    @cached_property
    def fleets(self) -> dict[str, list[float]]:
        """The count on site in each period, of each fleet that is used."""
        counts: dict[str, list[float]] = defaultdict(lambda: [0] * len(self.periods))
        for row in self.data["equipment"]:
            if row["count"] and row["period"] in self.periods:
                counts[row["node"]][int(row["period"]) - 1] = row["count"]
        return dict(counts)

    @cached_property
    def moves(self) -> list[tuple[Row | None, Row]]:
        """Each arrival at a pad: the crew's job before it, if any, and its first job there."""
        return arrivals(self.jobs)

    def kind(self, node: str) -> str:
        """A node's type or an arc's mode, in words."""
        return (self.type_of(node) or "node").replace("_", " ")

    def type_of(self, name: str) -> str | None:
        """A node's type, or an arc's mode."""
        return self._types.get(name)

    @cached_property
    def _types(self) -> dict[str, str | None]:
        modes = {label_of(arc): arc.get("mode") for arc in self.arcs.values()}
        return modes | {name: node.get("type") for name, node in self.nodes.items()}

    @property
    def status(self) -> str:
        return "edited" if self.edited else str(self.data.get("status", "feasible"))

    @property
    def assurance(self) -> str:
        """How good the plan is proved to be, in plain words."""
        bound, gap = self.data.get("bound"), self.data.get("gap")
        if self.edited:
            return "Nothing is proved of the plan as it now stands."
        if self.until:
            rest = f"The plan holds from {self.step} {self.until + 1}, and takes the past as given."
            if (most := self.run.get("bound_given_past")) is None:
                return f"{rest} No bound was proved, so a better plan may exist."
            room = most - self.objective["value"]
            if room < 0.5:
                return f"{rest} It is proved that no plan with that past is better."
            return f"{rest} The best plan with that past is at most {room:z,.0f} USD better."
        if bound is None or gap is None:
            return "The plan holds. No bound was proved, so a better plan may exist."
        room = bound - self.objective["value"]
        revenue = sum(self.terms("revenue").values())
        share = f", {room / revenue:z.2%} of revenue" if revenue > 0 else ""
        proof = (
            f"No plan is worth more than the bound of {bound:z,.0f} USD, "
            f"which is {room:z,.0f} USD more (a gap of {gap:z.2%}{share})."
        )
        if self.status != "optimal":
            return f"The plan holds, but is not proved optimal. {proof}"
        if room < 0.5:
            return f"The plan is optimal: it meets the proved bound of {bound:z,.0f} USD."
        return f"The plan is optimal within the gap asked for. {proof}"
