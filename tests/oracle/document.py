"""What a flat document says: its series, arcs and jobs, and what time does to money."""

from collections import defaultdict
from dataclasses import dataclass
from math import ceil

DAYS_IN_YEAR = 365.25
DAYS = {"day": 1, "week": 7, "month": DAYS_IN_YEAR / 12}
IGNORED_EXCESS = 0.01  # periods by which a job may overrun a whole number

STORES = ("frac_tank", "freshwater_tank", "impoundment")
DESALINATORS = ("msmd", "mee_mvr")
PRODUCERS = ("wellpad", "produced_water")


@dataclass(frozen=True, eq=False)
class Job:
    """A batch, or a well that is in none."""

    pad: str
    wells: dict[str, dict]
    time: int
    required: bool
    starts: list[int]  # those that suit its wells, its pad and the horizon
    crews: list[str]  # those that suit its wells

    def __str__(self) -> str:
        return f"{self.pad}: {'+'.join(self.wells)}"

    def periods(self, start: int) -> range:
        return range(start, start + self.time)

    def first_flow(self, well: dict, start: int) -> int:
        return start + self.time + well.get("delay", 0)


def at(series, period: int) -> float:
    """The value of a series in a period numbered from 1."""
    return series[period - 1] if isinstance(series, list) else series


def days_in_period(document: dict) -> float:
    return DAYS[document["horizon"].get("step", "week")]


def discount(document: dict, period: int) -> float:
    years = (period - 0.5) * days_in_period(document) / DAYS_IN_YEAR
    return (1 + document.get("discount_rate", 0)) ** -years


def share_of_capital(document: dict, period: int = 1) -> float:
    """What a period pays for each USD ordered: all, or the annuities charged, as worth then."""
    terms, rate = document.get("capital", {}), document.get("discount_rate", 0)
    if "lifetime" not in terms:
        return 1

    def worth_of_one_a_year(rate, years):
        return (1 - (1 + rate) ** -years) / rate if rate else years

    left = (document["horizon"]["periods"] - period + 1) * days_in_period(document) / DAYS_IN_YEAR
    charged = terms.get("years_charged", min(left, terms["lifetime"]))
    annuity = 1 / worth_of_one_a_year(terms.get("discount_rate", rate), terms["lifetime"])
    return annuity * worth_of_one_a_year(rate, charged)


def arc_key(arc: dict) -> tuple[str, str, str | None]:
    """What identifies an arc: both ends as `node.port`, and the mode."""
    tail, head = arc["from"], arc["to"]
    tail = tail if "." in tail else f"{tail}.out"
    head = head if "." in head else f"{head}.in"
    return tail, head, arc.get("mode")


def arc_name(key: tuple) -> str:
    """An arc, as a plan's `built` names it."""
    tail, head, mode = key
    return f"{tail} -> {head} by {mode}"


def node_of(port: str) -> str:
    return port.partition(".")[0]


def lists_of(well: dict) -> dict[str, list[float]]:
    """A well's flowback, gas and products, each by age."""
    return {key: well.get(key, []) for key in ("flowback", "gas")} | well.get("production", {})


def is_available(owner: dict, periods: range) -> bool:
    """Whether a pad or a crew may be at work in all these periods."""
    available = owner.get("available", 1)
    if isinstance(available, list):
        return all(available[periods.start - 1 : periods.stop - 1])
    return bool(available)


def legal_starts(well: dict, time: int, periods: int, is_open: bool = False) -> range:
    """The starts that respect the well's window and the horizon, in a job that takes `time`."""
    flowing = well.get("delay", 0) + max(map(len, lists_of(well).values()))
    life = time if is_open else time + flowing
    first = max(1, well.get("earliest", 1), well.get("start", 1))
    last = min(periods - life + 1, well.get("latest", periods), well.get("start", periods))
    return range(first, last + 1)


def jobs_of(document: dict) -> list[Job]:
    """Every job, standing where its first well is listed."""
    groups = defaultdict(dict)
    for pad, node in document["nodes"].items():
        for name, well in node.get("wells", {}).items():
            groups[pad, "batch" in well, well.get("batch", name)][name] = well
    return [_job(document, pad, wells) for (pad, *_), wells in groups.items()]


def _job(document: dict, pad: str, by_name: dict) -> Job:
    wells, periods = by_name.values(), document["horizon"]["periods"]
    time = max(1, ceil(round(sum(well["frac_time"] for well in wells) - IGNORED_EXCESS, 9)))
    windows = [legal_starts(well, time, periods, "beyond" in document) for well in wells]
    starts = [
        start
        for start in windows[0]
        if all(start in window for window in windows)
        and is_available(document["nodes"][pad], range(start, start + time))
    ]
    crews = [c for c in document.get("crews", {}) if all(w.get("crew", c) == c for w in wells)]
    by_default = document.get("schedule", {}).get("require_all_wells", False)
    required = any(well.get("required", by_default) for well in wells)
    return Job(pad, by_name, time, required, starts, crews)
