"""A real field, Vaca Muerta, beside its plain MILP in HiGHS."""

from __future__ import annotations

import sys
import tempfile
import time
from pathlib import Path

import highspy
from harness import ROOT, Field, Record, figure, hardware, parser_for, print_table, solve

import shalewater

FLAT = ROOT.parent / "shared" / "vaca_muerta" / "flat.yaml"
TABLES = ROOT / "benchmarks" / "fields" / "vaca_muerta.yaml"
RUNS = {
    "history": (Field("As it was fractured", FLAT, "history", 857_143_974), 30),
    "free": (Field("The schedule free", FLAT, None, 867_522_304), 60),
    "tables_history": (Field("From the tables, as it was", TABLES, "history", 857_143_974), 30),
    "tables_free": (Field("From the tables, free", TABLES, None, 867_522_304), 60),
}
SEEDS = 3


def plain_milp(field: Field, seconds: float) -> Record:
    """The exported model in HiGHS as it comes. Building and reading it are not on its clock."""
    with tempfile.TemporaryDirectory() as folder:
        loaded = shalewater.load(field.path, scenario=field.scenario)
        (file,) = shalewater.export(loaded, Path(folder, "model.lp"))
        solver = highspy.Highs()
        solver.silent()
        solver.readModel(str(file))
    solver.setOptionValue("time_limit", float(seconds))
    began = time.perf_counter()
    solver.run()
    found = solver.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
    return {
        "value": solver.getObjectiveValue() if found else None,
        "bound": solver.getInfo().mip_dual_bound,
        "wall": time.perf_counter() - began,
    }


def cells(record: Record) -> dict[str, str]:
    value, bound = record["value"], record["bound"]
    gap = None if value is None or bound is None else (bound - value) / abs(bound)
    return {"Value": figure(value), "Gap": figure(gap, ".2%"), "Wall, s": f"{record['wall']:.0f}"}


def main() -> None:
    arguments = parser_for(__doc__, RUNS).parse_args()
    if not FLAT.exists():
        sys.exit(f"The data is not part of the project; it is expected in {FLAT.parent}.")
    rows = []
    for name in arguments.only:
        field, seconds = RUNS[name]
        ours = [solve(field, seconds, seed, arguments.results / name) for seed in range(SEEDS)]
        worst = min(ours, key=lambda record: record["value"] or -float("inf"))
        theirs = {
            f"HiGHS: {key.lower()}": each for key, each in cells(plain_milp(field, seconds)).items()
        }
        reference = {
            "Field": field.title,
            "Limit, s": str(seconds),
            "Reference": figure(field.best_known),
        }
        rows.append(reference | cells(worst) | theirs)
    print_table(rows)
    print(f"Hardware: {hardware()}.")


if __name__ == "__main__":
    main()
