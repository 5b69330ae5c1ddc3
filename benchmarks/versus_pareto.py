"""Time import and solve beside PARETO's own model, from the workbook to the proved optimum.

PARETO needs an environment of its own, whose package also holds the workbooks:

    python3 -m venv ../pareto && ../pareto/bin/pip install project-pareto==1.3.0 highspy
    python3 run.py python benchmarks/versus_pareto.py ../pareto/bin/python
"""

from __future__ import annotations

import json
import subprocess
import tempfile
from pathlib import Path

import harness
from harness import SHALEWATER, Record, figure

GAP, SECONDS = 1e-5, 600
CASES = {
    "workshop": ("workshop_baseline_all_data", "distance"),
    "small": ("strategic_small_case_study", "distance"),
    "toy": ("strategic_toy_case_study", "distance"),
    "toy_capacity": ("strategic_toy_case_study", "capacity"),
}
LARGER = {
    "permian": ("strategic_permian_demo", "distance"),
    "treatment": ("strategic_treatment_demo", "distance"),
}


def race(python: str, workbook: Path, pipe_cost: str, folder: Path) -> Record:
    field, result = folder / "field.yaml", folder / "pareto.json"
    options = ["--out", field, "--pipe-cost", pipe_cost]
    reading = harness.measure([*SHALEWATER, "import-pareto", workbook, *options])
    options = ["--gap", GAP, "--time-limit", SECONDS, "--out", folder]
    ours = harness.measure_solve([*SHALEWATER, "solve", field, *options], folder)
    script = Path(__file__).with_name("pareto_model.py")
    theirs = harness.measure([python, script, workbook, pipe_cost, GAP, SECONDS, result])
    return {
        "our_cost": -ours["value"],
        "our_seconds": reading["wall"] + ours["wall"],
        "their_cost": json.loads(result.read_text("utf-8"))["cost"],
        "their_seconds": theirs["wall"],
    }


def main() -> None:
    parser = harness.parser_for(__doc__, CASES | LARGER)
    parser.add_argument("python", help="the interpreter of PARETO's environment")
    parser.set_defaults(only=list(CASES))
    options = parser.parse_args()
    where = [options.python, "-c", "import pareto; print(*pareto.__path__)"]
    workbooks = Path(subprocess.check_output(where, text=True).strip(), "case_studies")
    records = {}
    for name in options.only:
        stem, pipe_cost = (CASES | LARGER)[name]
        with tempfile.TemporaryDirectory() as folder:
            records[name] = race(
                options.python, workbooks / f"{stem}.xlsx", pipe_cost, Path(folder)
            )
        harness.store(options.results / "pareto", name, records[name])
    sums = {
        key: sum(each[key] for each in records.values()) for key in ("our_seconds", "their_seconds")
    }
    harness.print_table(
        [
            {
                "Case": name,
                "Our cost, USD": figure(each.get("our_cost"), ",.2f"),
                "PARETO's, USD": figure(each.get("their_cost"), ",.2f"),
                "Our time, s": figure(each["our_seconds"], ".1f"),
                "PARETO's, s": figure(each["their_seconds"], ".1f"),
                "Ratio": figure(each["their_seconds"] / each["our_seconds"], ".1f"),
            }
            for name, each in {**records, "all": sums}.items()
        ]
    )
    print(f"Hardware: {harness.hardware()}.")


if __name__ == "__main__":
    main()
