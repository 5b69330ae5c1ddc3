"""Time `hedge` at several numbers of futures, and judge each result on fresh ones.

At the target's number of futures the command runs twice. The second run resumes the first, and
adds only more fresh futures.
"""

from __future__ import annotations

import csv
import tempfile
from pathlib import Path

import harness
from harness import ROOT, SHALEWATER, Record, figure

from shalewater.program.data.mean_cvar import MeanCvar
from shalewater.studies.engine.run import Outcome
from shalewater.studies.sampling.risk import estimate_vss

FIELDS = {
    "modern": harness.MODERN.with_name("modern_uncertain.yaml"),
    "marcellus": ROOT / "superstructures" / "marcellus_uncertain.yaml",
}
ROWS = {f"{name}{count}": (name, count) for name in FIELDS for count in (10, 30, 100)}
FRESH, TARGET, TARGET_FUTURES = 100, 600.0, 30


def measured(name: str, futures: int) -> Record:
    with tempfile.TemporaryDirectory() as folder:
        command = [*SHALEWATER, "hedge", FIELDS[name], "--futures", futures, "--out", folder]
        record = harness.measure(command)
        if futures == TARGET_FUTURES:
            harness.measure([*command, "--fresh", FRESH])
        rows = list(csv.reader(Path(folder, "hedge_fresh.csv").read_text("utf-8").splitlines()))[1:]
    ours, theirs = (
        [Outcome("", value=float(row[at]) if row[at] else None) for row in rows] for at in (1, 2)
    )
    return record | {"fresh": len(rows), "gain": estimate_vss(ours, theirs, MeanCvar([], 0.0, 1.0))}


def cells(row: str, record: Record) -> dict[str, str]:
    (name, futures), (gain, low, high, judged) = ROWS[row], record["gain"]
    return {
        "Field": name,
        "Futures": str(futures),
        "Time, s": figure(record["wall"]),
        f"Over {TARGET:.0f} s": figure(record["wall"] / TARGET, ".2f"),
        "Memory, MB": figure(record["megabytes"]),
        "Gain in the mean, USD": f"{figure(gain)} ({figure(low)} to {figure(high)})",
        "Fresh futures with both plans": f"{judged} of {record['fresh']}",
    }


def main() -> None:
    options = harness.parser_for(__doc__, ROWS).parse_args()
    folder = options.results / "hedge"
    for row in options.only:
        harness.store(folder, row, measured(*ROWS[row]))
    records = harness.stored(folder, ROWS)
    harness.print_table([cells(*each) for each in records.items()])
    harness.print_hardware(records.values())


if __name__ == "__main__":
    main()
