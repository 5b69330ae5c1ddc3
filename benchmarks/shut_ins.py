"""Solve a basin of 1,000 wells as it is, and with `shut_in` on every pad.

python3 run.py python benchmarks/shut_ins.py --data DIR
"""

from __future__ import annotations

import tempfile
from pathlib import Path

import goals
import harness
from harness import SHALEWATER, figure

SECONDS = 150
CASES = {
    "as_it_is": [],
    "shut_in": ["--set", "nodes.pad*.shut_in={recovered: 0.9, after: 52}"],
}


def main() -> None:
    parser = harness.parser_for(__doc__, CASES)
    parser.add_argument("--data", type=Path, required=True, help="holds fields/basin1000.yaml")
    options = parser.parse_args()
    path = goals.targets(options.data)["basin1000"].field.path
    for name in options.only:
        with tempfile.TemporaryDirectory() as folder:
            settings = ["--time-limit", SECONDS, "--out", folder, *CASES[name]]
            record = harness.measure_solve([*SHALEWATER, "solve", path, *settings], Path(folder))
        harness.store(options.results / "shut_ins", name, record)
    records = harness.stored(options.results / "shut_ins", CASES)
    figures = {name: goals.Worst.of([record]) for name, record in records.items()}
    first = next(iter(figures.values()))
    rows = [
        {
            "Case": name,
            "Value": figure(each.value),
            "Bound": figure(each.bound),
            "First plan, s": figure(each.first_plan),
            "Its ratio": figure(each.first_plan / first.first_plan, ".2f"),
            "Memory, MB": figure(each.megabytes),
            "Memory's ratio": figure(each.megabytes / first.megabytes, ".2f"),
        }
        for name, each in figures.items()
    ]
    harness.print_table(rows)
    print(f"Hardware: {harness.hardware()}.")


if __name__ == "__main__":
    main()
