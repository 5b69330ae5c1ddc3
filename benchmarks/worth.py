"""Find what a vendor's skids are worth to Marcellus, with three seeds.

python3 run.py python benchmarks/worth.py
"""

from __future__ import annotations

import csv
import tempfile
from pathlib import Path

import harness
from harness import FIELDS, SHALEWATER, figure

SEEDS = ("0", "1", "2")
TARGET_SECONDS, TARGET_SPREAD = 180.0, 0.2


def main() -> None:
    options, offer = harness.parser_for(__doc__, SEEDS).parse_args(), FIELDS["offer"]
    for seed in options.only:
        with tempfile.TemporaryDirectory() as folder:
            settings = ["--plugin", offer.plugin, "--seed", seed, "--out", folder]
            command = [*SHALEWATER, "compare", offer.path, "--without", "oaro", *settings]
            record = harness.measure(command)
            for row in csv.DictReader(
                Path(folder, "worth.csv").read_text("utf-8-sig").splitlines()
            ):
                schedule = row.pop("schedule")
                record[schedule] = {name: float(usd) for name, usd in row.items() if usd}
        harness.store(options.results / "worth", seed, record)
    records = harness.stored(options.results / "worth", SEEDS)
    rows = [
        {
            "Seed": seed,
            "Gain": figure(record["free"]["gain (USD)"]),
            "With the schedule held": figure(record["held"]["gain (USD)"]),
            "Proved at least": figure(record["held"].get("proved at least (USD)")),
            "Proved at most": figure(record["held"].get("proved at most (USD)")),
            "Time, s": figure(record["wall"]),
            f"Over the target of {TARGET_SECONDS:.0f} s": figure(
                record["wall"] / TARGET_SECONDS, ".2f"
            ),
        }
        for seed, record in records.items()
    ]
    harness.print_table(rows)
    gains = [record["free"]["gain (USD)"] for record in records.values()]
    spread = (max(gains) - min(gains)) / min(gains)
    print(f"The gains differ by {spread:.0%} of the least; the target is {TARGET_SPREAD:.0%}.")
    print(f"Hardware: {harness.hardware()}.")


if __name__ == "__main__":
    main()
