"""The whole `solve` command against its targets, one run at a time. About 47 minutes in all."""

from __future__ import annotations

import math
import sys
from dataclasses import dataclass

import harness
from harness import FIELDS, Record, figure


@dataclass(frozen=True)
class Target:
    """What the worst seed must reach."""

    field: str
    seconds: float
    shortfall: float = math.inf
    """USD below the best value known."""
    bound: float | None = None
    """The highest bound allowed; infinite if any will do."""
    gap: float | None = None
    first_plan: float = math.inf
    megabytes: float = math.inf
    seeds: tuple[int, ...] = (0, 1, 2)


TARGETS = {
    "quick": Target("case1", 10, 50_000),
    "case1": Target("case1", 60, 10_000, bound=2_040_000),
    **{f"case{n}": Target(f"case{n}", 60, 10_000) for n in range(2, 6)},
    "field60": Target(
        "field60", 120, 0.005 * FIELDS["field60"].best_known, math.inf, first_plan=30
    ),
    "field200": Target(
        "field200", 300, 0.005 * FIELDS["field200"].best_known, math.inf, None, 90, 4000
    ),
    "bound": Target("case1", 600, gap=0.095, seeds=(0,)),  # half of the prototype's 19%
}


def row(target: Target, record: Record) -> dict[str, str]:
    field, runs, seconds = FIELDS[target.field], record["runs"], record["seconds"]
    values = [-math.inf if run["value"] is None else run["value"] for run in runs]
    bounds = [math.inf if run["bound"] is None else run["bound"] for run in runs]
    gap = max(
        (bound - value) / max(abs(bound), 1) if bound < math.inf else math.inf
        for value, bound in zip(values, bounds, strict=True)
    )
    first = max(run["history"][0]["seconds"] if run["history"] else math.inf for run in runs)
    wall, memory = (max(run[key] for run in runs) for key in ("wall", "megabytes"))
    bounded = target.bound is None or (math.isfinite(max(bounds)) and max(bounds) <= target.bound)
    met = {
        "exit code": not any(run["exit_code"] for run in runs),
        "value": min(values) >= field.best_known - target.shortfall,
        "bound": bounded,
        "gap": target.gap is None or gap <= target.gap,
        "first plan": first <= target.first_plan,
        "time": wall <= 1.1 * seconds + 3,
        "memory": memory < target.megabytes,
    }
    missed = ", ".join(name for name, good in met.items() if not good)

    def finite(number: float, form: str = ",.0f") -> str:
        return figure(number if math.isfinite(number) else None, form)

    return {
        "Field": field.title,
        "Limit, s": f"{seconds:g}",
        "Seeds": ", ".join(str(run["seed"]) for run in runs),
        "Best known": figure(field.best_known),
        "Worst value": finite(min(values)),
        "Best value": finite(max(values)),
        "Worst − known": finite(min(values) - field.best_known, "+,.0f"),
        "Bound": finite(max(bounds)),
        "Gap": finite(gap, ".1%"),
        "First plan, s": finite(first, ".1f"),
        "Wall, s": figure(wall, ".1f"),
        "Memory, MB": figure(memory),
        "Targets": f"missed: {missed}" if missed else "met",
    }


def main() -> None:
    parser = harness.parser_for(__doc__, TARGETS)
    parser.add_argument("--seeds", nargs="+", type=int, metavar="N", help="in place of 0, 1 and 2")
    parser.add_argument("--time-limit", type=float, metavar="SECONDS", help="for a trial run")
    arguments = parser.parse_args()
    folder = arguments.results / "targets"
    for name in arguments.only:
        target, runs = TARGETS[name], []
        seconds = arguments.time_limit or target.seconds
        for seed in arguments.seeds or target.seeds:
            run = harness.solve(FIELDS[target.field], seconds, seed, folder / f"{name}-seed{seed}")
            print(f"{name}, seed {seed}: {figure(run['value'])}", file=sys.stderr)
            runs.append({"seed": seed, **run})
            harness.store(folder, name, {"seconds": seconds, "runs": runs})
    records = harness.stored(folder, TARGETS)
    harness.print_table([row(TARGETS[name], record) for name, record in records.items()])
    print("Values are in USD. Bound, gap, times and memory are each the worst over the seeds.")
    harness.print_hardware(records.values())


if __name__ == "__main__":
    main()
