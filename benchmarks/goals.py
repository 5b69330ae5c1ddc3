"""The rows of `targets.py`: what each solve must reach, and which of that it missed."""

from __future__ import annotations

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from harness import FIELDS, Field, Record

BLENDING_SHORTFALL = 0.02
BOUND_TOLERANCE = 1e-4
"""A solve stops at this gap, so its bound is only compared to within it."""
LONGEST_WITH_FIVE_SEEDS = 60
"""Seconds. A longer run has three."""
# A figure is no worse than the release's if it is within this share of it, as runs vary.
VALUE_NOISE, GAP_NOISE, MEMORY_NOISE, TIME_NOISE = 0.001, 0.02, 0.1, 0.2
SECONDS_NOISE = 1


@dataclass(frozen=True)
class Target:
    """What the worst seed must reach. Values are in USD, and times in seconds."""

    field: Field
    limit: float
    counts_work: bool = False
    """Whether the limit is given as `--work`, and not in seconds."""
    workers: int | None = None
    value: float = -math.inf
    spread: float = math.inf
    """From the best seed to the worst, as a share of the best."""
    near_row: tuple[str, float] | None = None
    """Another row, and the share by which the worst seed may end below that row's best."""
    bound: float = math.inf
    gap: float = math.inf
    megabytes: float = math.inf
    matches_release: bool = False
    is_blending: bool = False

    @property
    def seeds(self) -> list[int]:
        return list(range(3 if self.limit > LONGEST_WITH_FIVE_SEEDS else 5))


class Worst(NamedTuple):
    """Each figure at its worst over the seeds. One that a seed lacks is infinite."""

    value: float
    spread: float
    bound: float
    gap: float
    first_plan: float
    wall: float
    megabytes: float

    @classmethod
    def of(cls, runs: Sequence[Record]) -> Worst:
        values = [-math.inf if run["value"] is None else run["value"] for run in runs]
        bounds = [math.inf if run["bound"] is None else run["bound"] for run in runs]
        return cls(
            min(values),
            _share_below(max(values), min(values)),
            max(bounds),
            max(map(_share_below, bounds, values)),
            max(run["history"][0]["seconds"] if run["history"] else math.inf for run in runs),
            max(run["wall"] for run in runs),
            max(run["megabytes"] for run in runs),
        )


def _share_below(high: float, low: float) -> float:
    return (high - low) / max(abs(high), 1) if math.isfinite(high) else math.inf


def targets(data: Path | None) -> dict[str, Target]:
    """Without `data`, Vaca Muerta and the largest fields have no file, and blending has no rows."""

    def elsewhere(title: str, file: str, best_known: float, scenario: str | None = None) -> Field:
        return Field(title, Path(data or "", file), scenario, best_known)

    real = "vaca_muerta/flat.yaml"
    free = elsewhere("Vaca Muerta, free", real, 867_522_304)
    history = elsewhere("Vaca Muerta, as it was fractured", real, 857_143_974, "history")
    basin1000 = elsewhere("basin1000", "fields/basin1000.yaml", 9_046_193_395)
    field1000 = elsewhere("field1000", "fields/field1000.yaml", 56_244_323)
    scenarios = ("no_hoses", "no_contract", "no_neighbour", "no_permit")
    variants = ("half_pond", "third_crew", "dear_water")
    six_jobs = ("six_jobs", "falling_price", "slow_moves", "tight_water", "holiday")
    return {
        "modern": Target(FIELDS["modern"], 20, value=380_080_000),
        **{name: _near_best(FIELDS[name], 30, 20_000) for name in scenarios},
        **{
            name: _agreeing_in_usd(FIELDS[name], 60, 20_000) for name in ("leases", "permit_halved")
        },
        "vaca_muerta": _near_best(free, 20, 20_000),
        **{f"case{n}": _near_best(FIELDS[f"case{n}"], 60, 1_000) for n in range(1, 6)},
        "offer": Target(FIELDS["offer"], 60, value=1_648_000),
        "plain_work": Target(FIELDS["plain"], 10, counts_work=True),
        "offer_work": Target(FIELDS["offer"], 10, counts_work=True, near_row=("plain_work", 0.005)),
        "field60": Target(FIELDS["field60"], 60, value=5_349_070 - 0.5),  # it may be rounded up
        "field200": Target(FIELDS["field200"], 60, value=14_860_000),
        "field1000": Target(field1000, 600, gap=0.15, megabytes=4_000),
        **{name: _agreeing(FIELDS[name], 30, 5e-5) for name in variants},
        **{name: _agreeing(FIELDS[name], 20, BOUND_TOLERANCE) for name in six_jobs},
        "wells100": _agreeing(FIELDS["wells100"], 60, 0.001),
        "vaca_muerta_history": Target(history, 30, matches_release=True),
        "case1_long": Target(FIELDS["case1"], 600, matches_release=True),
        "field200_windows": Target(FIELDS["field200_windows"], 120, matches_release=True),
        "field200_pinned": Target(FIELDS["field200_pinned"], 60, workers=1, matches_release=True),
        "basin1000": Target(basin1000, 300, matches_release=True),
        **(blending(data) if data else {}),
    }


def _near_best(field: Field, seconds: float, usd: float) -> Target:
    assert field.best_known is not None
    return Target(field, seconds, value=field.best_known - usd)


def _agreeing(field: Field, seconds: float, share: float) -> Target:
    """All seeds must end within a share of each other, and of the best plan if one is known."""
    least = -math.inf if field.best_known is None else _less(field.best_known, share)
    return Target(field, seconds, value=least, spread=share)


def _agreeing_in_usd(field: Field, seconds: float, usd: float) -> Target:
    assert field.best_known is not None
    return _agreeing(field, seconds, usd / abs(field.best_known))


def _less(value: float, share: float) -> float:
    return value - share * abs(value)


def blending(data: Path) -> dict[str, Target]:
    """The problems that blending/expected.json lists, each with its `value` and `pq_bound`."""
    index, found = data / "blending" / "expected.json", {}
    for each in json.loads(index.read_text("utf-8")) if index.exists() else []:
        path, value = index.with_name(each["file"]), each["value"]
        found[path.stem] = Target(
            Field(path.stem, path, None, value),
            60,
            value=_less(value, BLENDING_SHORTFALL),
            bound=math.inf if each["pq_bound"] is None else each["pq_bound"],
            matches_release=True,
            is_blending=True,
        )
    return found


def missed(
    target: Target, runs: Sequence[Record], released: Sequence[Record], other_row: Sequence[Record]
) -> list[str]:
    """Every solve must also end well and in time, with no bound below a plan that is known."""
    worst = Worst.of(runs)
    values = [target.field.best_known, *(run["value"] for run in (*runs, *released))]
    known = max((value for value in values if value is not None), default=-math.inf)
    lowest = min((run["bound"] for run in runs if run["bound"] is not None), default=math.inf)
    met = {
        "exit code": not any(run["exit_code"] for run in runs),
        "value": worst.value >= target.value,
        "spread": worst.spread <= target.spread,
        "bound": worst.bound <= target.bound + BOUND_TOLERANCE * abs(target.bound),
        "a bound above the best known": lowest >= _less(known, BOUND_TOLERANCE),
        "gap": worst.gap <= target.gap,
        "wall time": target.counts_work or worst.wall <= 1.1 * target.limit + 3,
        "memory": worst.megabytes < target.megabytes,
    }
    if target.near_row:
        name, share = target.near_row
        best = max((r["value"] for r in other_row if r["value"] is not None), default=-math.inf)
        met[f"the value of {name}"] = worst.value >= _less(best, share)
    if target.matches_release and released:
        met |= _no_worse(worst, Worst.of(released))
    return [name for name, good in met.items() if not good]


def _no_worse(ours: Worst, theirs: Worst) -> dict[str, bool]:
    def in_time(seconds: float, released: float) -> bool:
        return seconds <= (1 + TIME_NOISE) * released + SECONDS_NOISE

    return {
        "the release's value": ours.value >= _less(theirs.value, VALUE_NOISE),
        "the release's gap": ours.gap <= (1 + GAP_NOISE) * theirs.gap + BOUND_TOLERANCE,
        "the release's first plan": in_time(ours.first_plan, theirs.first_plan),
        "the release's wall time": in_time(ours.wall, theirs.wall),
        "the release's memory": ours.megabytes <= (1 + MEMORY_NOISE) * theirs.megabytes,
    }
