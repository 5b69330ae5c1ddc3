"""Read a plan's data, and work out the totals and warnings that every view of it shares."""

from __future__ import annotations

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Literal, NamedTuple

from shalewater.document.core.ports import arc_label
from shalewater.errors import InputError
from shalewater.measures.calendar import Calendar
from shalewater.measures.display import Units, check_units, conversion
from shalewater.results.balance import NodeBalance, Transfer, field_balance, node_balances
from shalewater.results.jobs import arrivals, crew_rows, jobs_of
from shalewater.results.shut_ins import ShutIns
from shalewater.results.types import (
    AlternativeRow,
    BuiltRow,
    Ends,
    FlowRow,
    ObjectiveData,
    PlanData,
    RestartsData,
    ScheduleRow,
)

if TYPE_CHECKING:
    from shalewater.results.tracing import Tracer

Route = tuple[str, str, str | None]
"""An arc's two ports, and its mode."""
Profit = Literal["sustainability_profit", "economic_profit", "eco_cost", "social_profit"]

KINDS = {"revenue": "Revenue", "cost": "Cost", "eco_cost": "Eco-cost", "social": "Social"}
PROFITS: dict[Profit, str] = {
    "sustainability_profit": "Sustainability profit",
    "economic_profit": "Economic profit",
    "eco_cost": "Eco-cost",
    "social_profit": "Social profit",
}
HALF_CENT, HALF_DOLLAR = 0.005, 0.5
"""Smaller sums are printed as zero, in cents and in whole dollars."""
_PURE_SOLUTE = 1_000_000
"""The mg/L at which there is as much solute as water."""
_REPORT_KEYS = ("objective", "terms", "series", "setting", "nodes", "arcs")
DECISION_KEYS = ("schedule", "flows", "equipment", "built", "variables")
"""These are in every plan's digest. `shut_in` is too, if it has rows."""
_DIGEST_KEYS = ("status", "objective", "bound", *DECISION_KEYS, "past")


class BuiltSize(NamedTuple):
    """A row of `built`, with its capacity in the unit that is shown."""

    where: str
    size: str
    capacity: float
    unit: str
    capital: float
    ordered: int
    serves: int


def decisions_digest(data: PlanData) -> str:
    """Return a digest of a plan's decisions and value, which reveals a later edit."""
    # Integers are read as floats, because other programs rewrite 1.0 as 1.
    keys = [*_DIGEST_KEYS, *(["shut_in"] if data.get("shut_in") else [])]
    plain = json.loads(json.dumps([data.get(key) for key in keys]), parse_int=float)
    return hashlib.sha256(json.dumps(plain, sort_keys=True).encode()).hexdigest()


def node_of(port: str) -> str:
    return port.rpartition(".")[0] or port


def route_of(row: Ends) -> Route:
    return row["from"], row["to"], row.get("mode")


def label_of(arc: Ends) -> str:
    """Return the name that the ledger and `built` give an arc."""
    return arc_label(*route_of(arc))


def built_rows(rows: Iterable[BuiltRow], units: str, step: str) -> list[BuiltSize]:
    """Convert rows of `built` for display. A row that names no periods is there from the start."""
    shown = []
    for row in rows:
        factor, unit = conversion(row.get("unit", ""), units)
        capacity, unit = row.get("capacity", 0) * factor, unit.replace("period", step)
        capital, ordered = row.get("capital", 0), int(row.get("ordered", 1))
        serves = int(row.get("serves", ordered))
        shown.append(BuiltSize(row["node"], row["size"], capacity, unit, capital, ordered, serves))
    return shown


def is_weighted(objective: ObjectiveData) -> bool:
    """Return whether the file's weights make the value differ from the sustainability profit."""
    return abs(objective["value"] - objective["sustainability_profit"]) > HALF_CENT


def objective_rows(objective: ObjectiveData) -> dict[str, float]:
    """Return the profit and its parts by their labels, after the weighted value if that differs."""
    first = {"Value, with the file's weights": objective["value"]} if is_weighted(objective) else {}
    return first | {name: objective[key] for key, name in PROFITS.items()}


class Results:
    """A plan's data, indexed and summed for display. Amounts are metric, and shown in `units`."""

    def __init__(self, data: PlanData, units: Units | None = None) -> None:
        if not self.can_read(data):
            raise InputError(
                "the plan has its decisions, but not all that `solve` adds to them; to work that "
                "out, run: shalewater report PLAN --field FILE"
            )
        self.data = data
        self.run = data.get("run", {})
        self.units: Units = units or self.run.get("display_units", "metric")
        check_units(self.units)
        self.volume, self.distance = conversion("m3", self.units), conversion("km", self.units)
        self.calendar = Calendar.of(self.run)
        self.step = self.calendar.step
        self.setting, self.objective = data["setting"], data["objective"]
        self.periods = range(1, len(self.setting["gas_price"]) + 1)
        self.discount_rate = self.setting.get("discount_rate", 0.0)
        self.counts_beyond = self.setting.get("beyond", False)
        """Whether what the wells yield after the horizon counts."""
        self.until = int(data["past"].get("until", 0)) if "past" in data else 0
        """The last period that was over when the plan was made."""
        self.nodes = {row["name"]: row for row in data["nodes"]}
        self.arcs = {route_of(row): row for row in data["arcs"]}
        self.series = {(row["node"], row["name"]): row["values"] for row in data["series"]}
        self.schedule: list[ScheduleRow] = [
            {"end": row["start"], **row} for row in data["schedule"]
        ]
        self.schedule.sort(key=lambda row: row["start"])
        self.jobs = jobs_of(self.schedule)
        self.arrivals = arrivals(self.jobs)
        self.batched = any(row.get("batch") for row in self.schedule)
        self.crews = crew_rows(data)
        self.left_out = data.get("left_out", [])
        self.flows = [row for row in data["flows"] if row["period"] in self.periods]

    @staticmethod
    def can_read(data: PlanData) -> bool:
        """Return whether a plan has all that `solve` adds to the decisions."""
        complete = all(key in data for key in _REPORT_KEYS)
        return complete and {"value", *PROFITS} <= set(data["objective"])

    @property
    def title(self) -> str:
        parts = [self.run.get("name") or "Plan", self.run.get("scenario")]
        if "alternative" in self.run:
            parts.append(f"alternative {self.run['alternative']}")
        return " - ".join(filter(None, parts))

    @cached_property
    def edited(self) -> bool:
        return self.run.get("plan_sha256") != decisions_digest(self.data)

    @property
    def status(self) -> str:
        return "edited" if self.edited else self.data.get("status", "feasible")

    @property
    def restarts(self) -> RestartsData | None:
        """The restarts of the search, unless a proof or an edit leaves them nothing to tell."""
        return self.run.get("restarts") if self.status == "feasible" else None

    @property
    def alternatives(self) -> list[AlternativeRow]:
        """The next best schedules. They are stated against the plan, so an edit outdates them."""
        return [] if self.edited else self.run.get("alternatives", [])

    @property
    def has_wells(self) -> bool:
        """Whether the field has wells. Without `left_out`, its pads and crews are the only sign."""
        if self.schedule or "left_out" in self.data:
            return bool(self.schedule or self.left_out)
        pads = any("flowback" in node.get("gains", ()) for node in self.nodes.values())
        return pads and bool(self.setting["crews"])

    @cached_property
    def shut_ins(self) -> ShutIns:
        return ShutIns(self.data, self.periods)

    @cached_property
    def prices(self) -> dict[str, list[float]]:
        """The prices of each product that the wells have, gas too, the largest revenue first."""
        revenue = self.terms("revenue")
        known = {**self.setting.get("products", {}), "gas": self.setting["gas_price"]}
        held = self.shut_ins.held
        made = [n for n in known if self.total(n) or self.total_beyond(n) or n in held]
        return {name: known[name] for name in sorted(made, key=lambda n: -revenue.get(n, 0))}

    def terms(self, kind: str, part: Literal["amount", "beyond"] = "amount") -> dict[str, float]:
        """Return the USD of each term of one of the `KINDS`, the largest first."""
        totals: dict[str, float] = defaultdict(float)
        for row in self.data["terms"]:
            if row["kind"] == kind:
                totals[row["term"]] += row.get(part, 0.0)
        return dict(sorted(totals.items(), key=lambda item: -item[1]))

    def total(self, name: str) -> float:
        """Return a series summed over all nodes and periods."""
        return sum(self.by_period(name))

    def total_beyond(self, name: str) -> float:
        """Return a series' total after the horizon."""
        return sum(row.get("beyond", 0.0) for row in self.data["series"] if row["name"] == name)

    def by_period(self, name: str) -> list[float]:
        """Return a series summed over all nodes."""
        rows = [values for (_, each), values in self.series.items() if each == name]
        return [sum(values[t - 1] for values in rows if t <= len(values)) for t in self.periods]

    @cached_property
    def carried(self) -> dict[Route, float]:
        """The m³ on each route that is used."""
        volumes: dict[Route, float] = defaultdict(float)
        for row in self.flows:
            volumes[route_of(row)] += row["volume"]
        return dict(volumes)

    def arrival_period(self, flow: FlowRow) -> int:
        """Return the period in which a flow reaches its inlet."""
        arc = self.arcs.get(route_of(flow))
        return int(flow["period"] + (arc.get("delay", 0) if arc else 0))

    def loads(self, route: Route, volume: float) -> float:
        """Return the number of truck loads, not rounded, or 0 if the route has no trucks."""
        size = self.arcs[route].get("truck_load") if route in self.arcs else None
        return volume / size if size else 0.0

    @property
    def truck_km(self) -> float:
        return sum(
            self.loads(route, self.carried.get(route, 0.0)) * arc["distance"]
            for route, arc in self.arcs.items()
        )

    @property
    def built(self) -> list[BuiltSize]:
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
    def types(self) -> dict[str, str | None]:
        """The type of each node and the mode of each arc, by name."""
        modes = {label_of(arc): arc.get("mode") for arc in self.arcs.values()}
        return modes | {name: node.get("type") for name, node in self.nodes.items()}

    def kind(self, name: str) -> str:
        """Return a node's type or an arc's mode, in words."""
        return (self.types.get(name) or "node").replace("_", " ")

    @cached_property
    def _transfers(self) -> list[Transfer]:
        transfers = []
        for row in self.flows:
            tail, head, arrives = node_of(row["from"]), node_of(row["to"]), self.arrival_period(row)
            if tail in self.nodes and head in self.nodes and arrives in self.periods:
                inlet, leaves = row["to"][len(head) + 1 :], int(row["period"]) - 1
                transfers.append(Transfer(tail, head, inlet, leaves, arrives - 1, row["volume"]))
        return transfers

    @cached_property
    def balances(self) -> dict[str, NodeBalance]:
        return node_balances(self.nodes, self.series, self._transfers, len(self.periods))

    def balance(self) -> tuple[dict[str, float], dict[str, float]]:
        """Return the m³ that entered the field and the m³ that ended, by kind."""
        return field_balance(self.balances, self.until)

    @cached_property
    def _tracer(self) -> Tracer:
        from shalewater.results.tracing import Tracer  # SciPy is slow to import

        return Tracer(self.balances, self._transfers, len(self.periods))

    @cached_property
    def reuse(self) -> dict[str, tuple[float, float]]:
        """The m³ reused and the m³ in all, of flowback and of produced water if there is any."""
        any_reuse = self.total("reused")
        return {
            origin: (self._tracer.reused(origin, self.series) if any_reuse else 0.0, whole)
            for origin in ("flowback", "produced water")
            if (whole := self.total(origin)) > 0
        }

    def reused_percent(self, origin: str) -> float | None:
        reused, whole = self.reuse.get(origin, (0.0, 0.0))
        return round(100 * reused / whole, 6) if whole else None

    @cached_property
    def warnings(self) -> list[str]:
        """The warnings that anyone who reads the plan should see."""
        found = []
        if self.edited:
            found.append(
                "The plan was edited after it was checked, so it may not hold and these totals may "
                "be out of date. To check it again, run: shalewater report PLAN --field FILE"
            )
        if self.has_wells and not self.schedule:
            found.append("No well is fractured: the plan leaves out every well of the field.")
        return [*found, *self._dumps(), *self._build_ups(), *self.data.get("warnings", ())]

    def _dumps(self) -> Iterator[str]:
        """Yield a warning for each loop that gets rid of water by passing it through a loss."""
        for node, share in self._tracer.dumps() if self._transfers else ():
            losses = {name: sum(each) for name, each in self.balances[node].losses.items()}
            lost = ", ".join(f"{k} {self.volume.text(v)}" for k, v in losses.items() if v)
            yield (
                f"{node}: a loop serves as a dump. {share:.0%} of its feed has been through it "
                f"before, and each pass loses some (in all: {lost}). Check that this loss has its "
                "true cost, or give the node a capacity."
            )

    def _build_ups(self) -> Iterator[str]:
        """Yield a warning for each solute that gathers with no way out, as in a closed loop."""
        outlets: dict[str, dict[str, None]] = defaultdict(dict)
        for row in self.data["flows"]:
            for solute, concentration in row.get("quality", {}).items():
                if concentration > _PURE_SOLUTE:
                    outlets[solute][row["from"]] = None
        for solute, ports in outlets.items():
            yield (
                f"{solute} builds up to more than {_PURE_SOLUTE:,} mg/L at {', '.join(ports)}. No "
                "water can carry that, so the plan cannot be run as it is. Give the node that "
                "concentrates it a max_quality, and its brine a way out."
            )

    @property
    def optimality_statement(self) -> str:
        """Sentences on how near to optimal the plan is: what is proved, and then the evidence."""
        return " ".join(filter(None, [self._proof_statement, self.restarts_statement]))

    @property
    def restarts_statement(self) -> str:
        """Sentences on how many restarts ended at this schedule, or empty text."""
        if not self.restarts:
            return ""
        count, here = self.restarts["count"], self.restarts["at_this_schedule"]
        if count == 1:
            where = "this" if here else "another"
            fact = f"The search completed only one restart, which ended at {where} schedule."
        else:
            share = {0: "None", 1: "Only 1"}.get(here, f"{here:,}")
            fact = (
                f"{share} of {count:,} independent restarts of the search ended at this schedule."
            )
        meaning = {
            0: "That is neither evidence nor proof that this one is the best.",
            1: "That is weak evidence that it is the best, not proof.",
        }
        return f"{fact} {meaning.get(here, 'That is evidence that it is the best, not proof.')}"

    @property
    def _proof_statement(self) -> str:
        bound, gap = self.data.get("bound"), self.data.get("gap")
        if self.edited:
            return "Nothing is proved of the plan as it now stands."
        if "alternative" in self.run:
            return "The plan holds. It is an alternative to the best plan that its solve found."
        if self.until:
            rest = f"The plan holds from {self.step} {self.until + 1}, and takes the past as given."
            if (bound := self.run.get("bound_given_past")) is None:
                return f"{rest} No bound was proved, so a better plan may exist."
            gap_usd = bound - self.objective["value"]
            if gap_usd < HALF_DOLLAR:
                return f"{rest} It is proved that no plan with that past is better."
            return f"{rest} The best plan with that past is at most {gap_usd:z,.0f} USD better."
        if bound is None or gap is None:
            return "The plan holds. No bound was proved, so a better plan may exist."
        gap_usd = bound - self.objective["value"]
        revenue = sum(self.terms("revenue").values())
        share = f", {gap_usd / revenue:z.2%} of revenue" if revenue > 0 else ""
        limit = (
            f"No plan is worth more than the bound of {bound:z,.0f} USD, "
            f"which is {gap_usd:z,.0f} USD more (a gap of {gap:z.2%}{share})."
        )
        if self.status != "optimal":
            return f"The plan holds, but is not proved optimal. {limit}"
        if gap_usd < HALF_DOLLAR:
            return f"The plan is optimal: it meets the proved bound of {bound:z,.0f} USD."
        return f"The plan is optimal within the gap asked for. {limit}"
