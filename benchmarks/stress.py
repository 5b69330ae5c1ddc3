"""Time 100 futures on Marcellus, on one core and then on all.

python3 run.py python benchmarks/stress.py
"""

from __future__ import annotations

import csv
import tempfile
from pathlib import Path

import harness
from harness import ROOT, SHALEWATER, figure

FIELD = ROOT / "superstructures" / "marcellus_uncertain.yaml"
PLAN = ROOT / "tests" / "data" / "plans" / "marcellus_case5.json"
FUTURES, TARGET = 100, 300.0
CORES = {"all": [], "one": ["--workers", "1"]}


def main() -> None:
    options = harness.parser_for(__doc__, CORES).parse_args()
    rows = []
    for name in options.only:
        with tempfile.TemporaryDirectory() as folder:
            settings = ["--futures", FUTURES, "--out", folder, *CORES[name]]
            record = harness.measure([*SHALEWATER, "stress", FIELD, PLAN, *settings])
            table = csv.DictReader(Path(folder, "stress.csv").read_text("utf-8").splitlines())
            record["plans"] = sum(bool(row["value"]) for row in table)
        harness.store(options.results / "stress", name, record)
        rows.append(
            {
                "Cores": name,
                "Futures with a plan": f"{record['plans']} of {FUTURES}",
                "Time, s": figure(record["wall"]),
                f"Over the target of {TARGET:.0f} s": figure(record["wall"] / TARGET, ".2f"),
                "Peak memory, MB": figure(record["megabytes"]),
            }
        )
    harness.print_table(rows)
    print(f"Hardware: {harness.hardware()}.")


if __name__ == "__main__":
    main()
