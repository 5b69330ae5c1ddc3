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
RELEASE_SHARE, RELEASE_USD = 0.001, 2_000
"""A value is no worse than the release's if it is within either of these."""
BOUND_TOLERANCE = 1e-4
"""A solve stops at this gap, so its bound is only compared to within it."""
LONGEST_REPEATED = 120
"""Seconds. A longer run has one seed, and not three."""


@dataclass(frozen=True)
class Target:
    """What the worst seed must reach. Values are in USD, and times in seconds."""

    field: Field
    seconds: float
    workers: int | None = None
    value: float = -math.inf
    spread: float = math.inf
    """From the best seed to the worst, as a share of the best."""
    bound: float = math.inf
    gap: float = math.inf
    first_plan: float = math.inf
    megabytes: float = math.inf
    matches_release: bool = False
    beside_scip: bool = False

    @property
    def seeds(self) -> list[int]:
        return [0] if self.seconds > LONGEST_REPEATED else [0, 1, 2]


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
    """Without `data`, the two largest fields have no file, and no blending problem is known."""

    def large(name: str, best_known: float | None) -> Field:
        return Field(name, Path(data or "", "fields", f"{name}.yaml"), None, best_known)

    # A value that is given to the dollar may have been rounded up to it.
    windows, basin = 14_680_640 - 0.5, 9_014_110_666 - 0.5
    return {
        "field200": Target(FIELDS["field200"], 120, value=14_800_000),
        "field200_windows": Target(FIELDS["field200_windows"], 120, value=windows, spread=0.005),
        "field200_pinned": Target(FIELDS["field200_pinned"], 60, workers=1, first_plan=10),
        "basin1000": Target(
            large("basin1000", 9_014_110_666), 300, value=basin, gap=0.005, first_plan=60
        ),
        "field1000": Target(
            large("field1000", None), 600, gap=0.15, first_plan=120, megabytes=4_000
        ),
        **(blending(data) if data else {}),
        "case1": Target(FIELDS["case1"], 60, gap=0.08, matches_release=True),
        **{f"case{n}": Target(FIELDS[f"case{n}"], 60, matches_release=True) for n in range(2, 6)},
        "field60": Target(FIELDS["field60"], 120, matches_release=True),
        "case1_long": Target(FIELDS["case1"], 600, gap=0.04),
    }


def blending(data: Path) -> dict[str, Target]:
    """The problems that blending/expected.json lists, each with its `value` and `pq_bound`."""
    index, found = data / "blending" / "expected.json", {}
    for each in json.loads(index.read_text("utf-8")) if index.exists() else []:
        path, value = index.with_name(each["file"]), each["value"]
        found[path.stem] = Target(
            Field(path.stem, path, None, value),
            60,
            value=value - BLENDING_SHORTFALL * abs(value),
            bound=math.inf if each["pq_bound"] is None else each["pq_bound"],
            beside_scip=True,
        )
    return found


def missed(
    target: Target, seconds: float, runs: Sequence[Record], released: Sequence[Record]
) -> list[str]:
    """Every solve must also end well and in time, with no bound below a plan that is known."""
    worst, known = Worst.of(runs), target.field.best_known
    to_match = Worst.of(released).value if released and target.matches_release else -math.inf
    lowest = min((run["bound"] for run in runs if run["bound"] is not None), default=math.inf)
    met = {
        "exit code": not any(run["exit_code"] for run in runs),
        "value": worst.value >= target.value,
        "the release's value": (
            worst.value >= to_match - max(RELEASE_SHARE * abs(to_match), RELEASE_USD)
        ),
        "spread": worst.spread <= target.spread,
        "bound": worst.bound <= target.bound + BOUND_TOLERANCE * abs(target.bound),
        "a bound above the best known": (
            known is None or lowest >= known - BOUND_TOLERANCE * abs(known)
        ),
        "gap": worst.gap <= target.gap,
        "first plan": worst.first_plan <= target.first_plan,
        "wall time": worst.wall <= 1.1 * seconds + 3,
        "memory": worst.megabytes < target.megabytes,
    }
    return [name for name, good in met.items() if not good]
