"""The `solve` command against its targets, beside the release and, for blending, SCIP alone.

One solve runs at a time. The whole table takes up to four hours, so run it in parts with --only.
"""

from __future__ import annotations

import argparse
import compileall
import math
import sys
import tempfile
from pathlib import Path

import goals
import harness
from goals import Target, Worst
from harness import Record, figure

RELEASE = "485e53e"
OURS, SCIP = "this checkout", "SCIP alone"


def measured(
    target: Target, seconds: float, seed: int, out: Path, versions: dict[str, Path]
) -> dict[str, Record]:
    runs = {
        name: harness.solve(
            target.field, seconds, seed, out / name.replace(" ", "-"), target.workers, source
        )
        for name, source in versions.items()
    }
    if target.beside_scip and len(versions) > 1:
        runs[SCIP] = harness.solve_unaided("global", target.field, seconds, seed, out / "scip")
    return runs


def cells(runs: list[Record], known: float | None) -> dict[str, str]:
    worst = Worst.of(runs)

    def shown(number: float, form: str = ",.0f") -> str:
        return figure(number, form) if math.isfinite(number) else "–"

    usd = ",.2f" if known is not None and abs(known) < 100_000 else ",.0f"
    failures = [cause for cause in map(harness.failure, runs) if cause]
    value, distance = shown(worst.value, usd), "–"
    if failures:
        some = len(failures) < len(runs)
        value = failures[0] + f" with {len(failures)} of {len(runs)} seeds" * some
    elif known is not None:
        ahead = worst.value - known
        distance = f"{shown(ahead, f'+z{usd}')} ({shown(ahead / max(abs(known), 1), '+z.2%')})"
    return {
        "Worst value": value,
        "From best known": distance,
        "Bound": shown(worst.bound, usd),
        "Gap": shown(worst.gap, "z.2%"),
        "First plan, s": shown(worst.first_plan, ".1f"),
        "Wall, s": shown(worst.wall, ".1f"),
        "Memory, MB": shown(worst.megabytes),
    }


def verdict(target: Target, record: Record) -> str:
    released = record["runs"].get(record["against"], [])
    missed = goals.missed(target, record["seconds"], record["runs"][OURS], released)
    said = f"missed: {', '.join(missed)}" if missed else "met"
    return said + "; not compared with the release" * (target.matches_release and not released)


def rows(target: Target, record: Record) -> list[dict[str, str]]:
    heading = {
        "Field": target.field.title + ", one worker" * (target.workers == 1),
        "Limit, s": f"{record['seconds']:g}",
        "Seeds": ", ".join(map(str, record["seeds"])),
        "Best known": figure(target.field.best_known),
    }
    return [
        {
            **(heading if name == OURS else dict.fromkeys(heading, "")),
            "Solved by": name,
            **cells(runs, target.field.best_known),
            "Targets": verdict(target, record) if name == OURS else "",
        }
        for name, runs in record["runs"].items()
    ]


def read_arguments() -> argparse.Namespace:
    early = argparse.ArgumentParser(add_help=False)  # the data says which names --only may take
    early.add_argument("--data", type=Path)
    names = [*goals.targets(early.parse_known_args()[0].data), "blending"]
    parser = harness.parser_for(__doc__, names)
    parser.add_argument(
        "--data",
        type=Path,
        metavar="DIR",
        help="holds fields/basin1000.yaml, fields/field1000.yaml and blending/expected.json, "
        "with the problems that it lists",
    )
    parser.add_argument("--seeds", nargs="+", type=int, metavar="N", help="in place of each row's")
    parser.add_argument("--time-limit", type=float, metavar="SECONDS", help="for a trial run")
    other = parser.add_mutually_exclusive_group()
    other.add_argument(
        "--against", default=RELEASE, metavar="COMMIT", help=f"in place of the release, {RELEASE}"
    )
    other.add_argument("--alone", action="store_true", help="leave the release and SCIP out")
    return parser.parse_args()


def run_row(
    name: str, target: Target, versions: dict[str, Path], arguments: argparse.Namespace
) -> None:
    """The versions take turns, seed by seed, so that a busy spell does not fall on one alone."""
    seconds, folder = arguments.time_limit or target.seconds, arguments.results / "targets"
    against = next((each for each in versions if each != OURS), None)
    record: Record = {"seconds": seconds, "against": against, "seeds": [], "runs": {}}
    for seed in arguments.seeds or target.seeds:
        out = folder / f"{name}-seed{seed}"
        for solver, run in measured(target, seconds, seed, out, versions).items():
            found = harness.failure(run) or figure(run["value"])
            print(f"{name}, seed {seed}, {solver}: {found}", file=sys.stderr)
            record["runs"].setdefault(solver, []).append(run)
        record["seeds"].append(seed)
        harness.store(folder / "rows", name, record)


def main() -> None:
    arguments = read_arguments()
    targets = goals.targets(arguments.data)
    blending = [name for name, target in targets.items() if target.beside_scip]
    at_hand = [name for name, target in targets.items() if target.field.path.exists()]
    wanted = {*arguments.only, *(blending if "blending" in arguments.only else ())}
    absent = [name for name in targets if name not in at_hand] + ["blending"] * (not blending)
    with tempfile.TemporaryDirectory() as folder:
        versions = {OURS: harness.ROOT}
        if wanted and not arguments.alone:
            versions[harness.unpack(arguments.against, Path(folder))] = Path(folder)
        for source in versions.values():  # so that no version pays for this on the clock
            compileall.compile_dir(source / "shalewater", quiet=1)
        for name in at_hand:
            if name in wanted:
                run_row(name, targets[name], versions, arguments)
    records = harness.stored(arguments.results / "targets" / "rows", targets)
    harness.print_table([row for name in records for row in rows(targets[name], records[name])])
    print("Values are in USD. Each figure is the worst over the seeds.")
    if skipped := [name for name in absent if name not in records]:
        print(f"Skipped, for want of their files in --data DIR: {', '.join(skipped)}.")
    harness.print_hardware(records.values())


if __name__ == "__main__":
    main()
