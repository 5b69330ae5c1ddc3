"""The `solve` command against its targets, with all seeds, beside the release with one.

One solve runs at a time, and the whole table takes about five hours. Each run is stored as it ends,
so the same command goes on where it stopped. A stored run counts only while the package's source,
the field, the limit and the hardware are the same. With --only and no name, nothing is run.
"""

from __future__ import annotations

import argparse
import math
import sys
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import goals
import harness
from goals import Target, Worst
from harness import Record, figure
from versions import Version, contents, digest

RELEASE = "e0792de"
OURS, SCIP = "this checkout", "SCIP alone"


@dataclass(frozen=True)
class Row:
    name: str
    target: Target
    seeds: list[int]

    @cached_property
    def inputs(self) -> str:
        """A digest of what the command is given, apart from the seed."""
        target, field = self.target, self.target.field
        files = [contents(path) for path in (field.path, field.plugin) if path]
        return digest(
            files, field.scenario, float(target.limit), target.counts_work, target.workers
        )


@dataclass(frozen=True)
class Solver:
    """A version of the package, or SCIP alone on its model, with its stored runs."""

    name: str
    version: Version
    results: Path
    beside: str
    """The digest of this checkout, which is stored with each run."""
    reuses: bool = False
    """Whether runs count that were made beside another state of this checkout."""

    @property
    def folder(self) -> Path:
        return self.results / (self.version.digest + "-scip" * (self.name == SCIP))

    def stored(self, row: Row) -> dict[int, Record]:
        """The runs that still count, by seed."""
        names = [_run_name(row, seed) for seed in row.seeds]
        return {
            run["seed"]: run
            for run in harness.stored(self.folder, names).values()
            if run["hardware"] == harness.hardware()
            and (self.reuses or run["beside"] == self.beside)
        }

    def run(self, row: Row, seed: int) -> Record:
        target, source, name = row.target, self.version.source, _run_name(row, seed)
        given = target.field, target.limit, seed, self.folder / name
        if self.name == SCIP:
            run = harness.solve_unaided("global", *given, source)
        else:
            run = harness.solve(*given, target.workers, source, counts_work=target.counts_work)
        run |= {"seed": seed, "source": self.version.digest, "beside": self.beside}
        harness.store(self.folder, name, run)
        return run


def _run_name(row: Row, seed: int) -> str:
    return f"{row.name}-{row.inputs}-seed{seed}"


def cells(runs: list[Record], known: float | None) -> dict[str, str]:
    worst = Worst.of(runs)

    def shown(number: float, form: str = ",.0f") -> str:
        return figure(number, form) if math.isfinite(number) else "–"

    usd = ",.2f" if known is not None and abs(known) < 100_000 else ",.0f"
    best = max((run["value"] for run in runs if run["value"] is not None), default=math.inf)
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
        "Spread": shown(best - worst.value, usd) if len(runs) > 1 else "–",
        "Bound": shown(worst.bound, usd),
        "Gap": shown(worst.gap, "z.2%"),
        "First plan, s": shown(worst.first_plan, ".1f"),
        "Wall, s": shown(worst.wall, ".1f"),
        "Memory, MB": shown(worst.megabytes),
    }


def verdict(
    target: Target, runs: list[Record], released: list[Record], other_row: list[Record]
) -> str:
    """Only a row that has all its seeds, and all that it is compared with, is said to be met."""
    if missed := goals.missed(target, runs, released, other_row):
        return f"missed: {', '.join(missed)}"
    lacking = ["seeds"] if set(target.seeds) - {run["seed"] for run in runs} else []
    if target.matches_release and not released:
        lacking.append("the release")
    if target.near_row and not other_row:
        lacking.append(target.near_row[0])
    return f"open, for want of {' and '.join(lacking)}" if lacking else "met"


def lines(target: Target, runs: dict[str, list[Record]], judged: str) -> list[dict[str, str]]:
    """A line for each solver, of which ours is the first."""
    heading = {
        "Field": target.field.title + ", one worker" * (target.workers == 1),
        "Limit": f"`--work {target.limit:g}`" if target.counts_work else f"{target.limit:g} s",
        "Best known": figure(target.field.best_known),
    }
    blank = dict.fromkeys(cells(runs[OURS], None), "") | {"Worst value": "not run"}
    return [
        {
            **(heading if name == OURS else dict.fromkeys(heading, "")),
            "Solved by": name
            + ", run earlier" * any(run["beside"] != runs[OURS][0]["beside"] for run in own),
            "Seeds": f"{len(own)} of {len(target.seeds)}",
            **(cells(own, target.field.best_known) if own else blank),
            "Targets": judged if name == OURS else "",
        }
        for name, own in runs.items()
    ]


def read_arguments() -> argparse.Namespace:
    early = argparse.ArgumentParser(add_help=False)  # the data says which names --only may take
    early.add_argument("--data", type=Path)
    names = [*goals.targets(early.parse_known_args()[0].data), "blending"]
    parser = harness.parser_for(__doc__, names)
    add = parser.add_argument
    add(
        "--data",
        type=Path,
        metavar="DIR",
        help="holds vaca_muerta/flat.yaml, fields/basin1000.yaml, fields/field1000.yaml and "
        "blending/expected.json, with the problems that it lists",
    )
    add("--seeds", nargs="+", type=int, metavar="N", help="in place of each row's")
    add("--time-limit", type=float, metavar="SECONDS", help="for a trial, which is not judged")
    add("--again", action="store_true", help="repeat the runs that are stored")
    add("--against", default=RELEASE, metavar="COMMIT", help=f"in place of the release, {RELEASE}")
    add(
        "--release-seeds",
        type=int,
        default=1,
        metavar="N",
        help="run the release with the first N seeds: one by default, and 0 to leave it out",
    )
    add(
        "--reuse-release",
        action="store_true",
        help="count the release's runs that were made beside an earlier state of this checkout",
    )
    add("--scip", action="store_true", help="also give each blending problem to SCIP alone")
    return parser.parse_args()


def chosen(rows: dict[str, Row], only: list[str]) -> list[Row]:
    """The rows that are named, and those with which they are compared."""
    named = {
        name
        for name, row in rows.items()
        if name in only or (row.target.is_blending and "blending" in only)
    }
    named |= {near[0] for name in named if (near := rows[name].target.near_row)}
    return [row for name, row in rows.items() if name in named]


def runs_to_make(
    rows: list[Row], solvers: list[Solver], arguments: argparse.Namespace
) -> list[tuple[Row, int, Solver]]:
    """Every row has a seed before any has the next, so a table that is cut short is still wide.

    The solvers take turns, so that a busy spell does not fall on one alone.
    """
    ours, release, scip = solvers
    runs = []
    for row in rows:
        wanted = [(ours, row.seeds), (release, row.seeds[: arguments.release_seeds])]
        if arguments.scip and row.target.is_blending:
            wanted.append((scip, row.seeds))
        for solver, seeds in wanted:
            done = {} if arguments.again and not solver.reuses else solver.stored(row)
            runs += [(row, seed, solver) for seed in seeds if seed not in done]
    return sorted(runs, key=lambda run: run[1])


def report(rows: dict[str, Row], solvers: list[Solver], *, trial: bool) -> None:
    ours, release, _ = solvers
    table, not_run = [], []
    for name, row in rows.items():
        target = row.target
        runs = {solver.name: list(solver.stored(row).values()) for solver in solvers}
        if not runs[SCIP]:
            del runs[SCIP]
        if not runs[OURS]:
            not_run.append(name)
            continue
        other_row = list(ours.stored(rows[target.near_row[0]]).values()) if target.near_row else []
        judged = "a trial" if trial else verdict(target, runs[OURS], runs[release.name], other_row)
        table += lines(target, runs, judged)
    harness.print_table(table)
    print(
        "Values are in USD. Each figure is the worst over that line's seeds, and the spread is "
        "from the best value to the worst. By default the release runs with one seed and this "
        "checkout with all, which favours the release. "
        f"The digest of this checkout's source is {ours.version.digest}."
    )
    if not_run:
        print(f"Not run on this source: {', '.join(not_run)}.")


def main() -> None:
    arguments = read_arguments()
    targets = goals.targets(arguments.data)
    if seconds := arguments.time_limit:
        targets = {n: replace(t, limit=seconds, counts_work=False) for n, t in targets.items()}
    rows = {
        name: Row(name, target, arguments.seeds or target.seeds)
        for name, target in targets.items()
        if target.field.path.exists()
    }
    results = arguments.results / "targets"
    ours = Version.of_checkout(OURS, results / "packages")
    release = Version.of_commit(arguments.against, results / "packages")
    solvers = [
        Solver(OURS, ours, results, ours.digest),
        Solver(release.name, release, results, ours.digest, arguments.reuse_release),
        Solver(SCIP, ours, results, ours.digest),
    ]
    runs = runs_to_make(chosen(rows, arguments.only), solvers, arguments)
    minutes = sum(row.target.limit for row, _, _ in runs) / 60
    print(f"Runs to make: {len(runs)}, with limits of {minutes:.0f} min in all.", file=sys.stderr)
    for row, seed, solver in runs:
        run = solver.run(row, seed)
        found = harness.failure(run) or figure(run["value"])
        print(f"{row.name}, seed {seed}, {solver.name}: {found}", file=sys.stderr)
    report(rows, solvers, trial=bool(arguments.time_limit))
    absent = [name for name in targets if name not in rows]
    absent += ["blending"] * (not any(target.is_blending for target in targets.values()))
    if absent:
        print(f"Skipped, for want of their files in --data DIR: {', '.join(absent)}.")
    print(f"Hardware: {harness.hardware()}.")


if __name__ == "__main__":
    main()
