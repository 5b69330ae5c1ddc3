"""The main commands, and what goes wrong only on Windows. Run it there, or by `windows.sh`."""

import csv
import json
import os
import shutil
import string
import subprocess
import sys
import tempfile
from contextlib import ExitStack, chdir
from pathlib import Path

EXAMPLE = Path(__file__).resolve().parent.parent / "superstructures" / "one_well.yaml"
OPTIMUM = -535_060
COMMAND = [sys.executable, "-m", "shalewater"]
FIELD = """
format: 1
horizon: {periods: 2}
nodes:
  pad: {type: produced_water, volume: 500}
  injection: {type: disposal, cost: 1}
  river: {type: discharge, cost: 5}
arcs: [{from: pad, to: [injection, river]}]
scenarios:
  aux: {set: {nodes.injection.cost: 2}}
"""
SWEEP = "sweep field.yaml --workers 2 --vary nodes.injection.cost="


def run(arguments: str, code: int = 0) -> str:
    if arguments.startswith(("solve", "replan", "compare")):
        arguments += " --time-limit 500"  # under wine, the first imports can take a minute
    done = subprocess.run(
        [*COMMAND, *arguments.split()], input="", capture_output=True, text=True, timeout=600
    )
    said = done.stdout + done.stderr
    assert done.returncode == code, f"{arguments}: exit {done.returncode}\n{said}"
    assert "Traceback" not in said, said
    return said


def value(file: str) -> int:
    return round(float(json.loads(Path(file).read_text("utf-8"))["objective"]["value"]))


def values(file: str) -> list[int]:
    with Path(file).open(encoding="utf-8-sig") as table:
        return [round(float(row["value"])) for row in csv.DictReader(table)]


def hold(stack: ExitStack, *names: str) -> None:
    """Open files as a reader does, and make sure that this locks them."""
    for name in names:
        stack.enter_context(Path(name).open("rb"))  # noqa: SIM115
        try:
            Path(name).unlink()
        except PermissionError:
            continue
        raise AssertionError(f"an open {name} could be removed")


def solve_verify_replan_and_export() -> None:
    shutil.copy(EXAMPLE, "well.yaml")
    run("solve well.yaml --workers 2")
    assert value("results/plan.json") == OPTIMUM
    assert "The plan holds" in run("verify well.yaml results")
    run("replan well.yaml results --from 3 --workers 1")
    assert value("replan/new/plan.json") == OPTIMUM
    run("export well.yaml --out model.mps")
    assert "ENDATA" in Path("model.mps").read_text("ascii")


def a_solve_with_its_last_results_open() -> None:
    run("solve field.yaml --workers 1")
    before = set(Path("results").iterdir())
    with ExitStack() as stack:
        hold(stack, "results/plan.json", "results/report.xlsx", "results/flows.csv")
        said = run("solve field.yaml --workers 1 --scenario aux")
    assert "so the new one is report.shalewater.xlsx" in said, said
    assert [value(f"results/plan{each}.json") for each in ("", ".shalewater")] == [-1000, -2000]
    run("report results")
    assert set(Path("results").iterdir()) == before
    assert value("results/plan.json") == -2000


def a_sweep_with_its_last_table_open_and_a_wildcard() -> None:
    Path("injection.csv").touch()
    run(f"{SWEEP}1")
    with ExitStack() as stack:
        hold(stack, "sweep/sweep.csv")
        said = run(f"{SWEEP}2,9 --break-even inj*")
    assert "inj* leaves" in said, said
    assert values("sweep/sweep.shalewater.csv") == [-2000, -5000]


def a_scenario_with_a_device_s_name() -> None:
    run("compare *.yaml --workers 1")
    assert value("comparison/aux_/plan.json") == -2000


def a_missing_drive() -> None:
    drive = next(each for each in string.ascii_uppercase[16:] if not Path(f"{each}:/").exists())
    assert f"there is no {drive}:" in run(f"solve field.yaml --out {drive}:\\results", code=2)


def a_closed_pipe() -> None:
    for arguments in (["--help"], ["units"], ["expand", "field.yaml"]):
        reader, writer = os.pipe()
        os.close(reader)
        done = subprocess.run(
            [*COMMAND, *arguments], input=b"", stdout=writer, stderr=subprocess.PIPE, timeout=600
        )
        os.close(writer)
        assert (done.returncode, done.stderr) == (0, b""), done


def main() -> None:
    if os.name != "nt":
        sys.exit("This is for Windows. Elsewhere, run tools/windows.sh.")
    for check in (
        a_closed_pipe,
        solve_verify_replan_and_export,
        a_solve_with_its_last_results_open,
        a_sweep_with_its_last_table_open_and_a_wildcard,
        a_scenario_with_a_device_s_name,
        a_missing_drive,
    ):
        with tempfile.TemporaryDirectory() as folder, chdir(folder):
            Path("field.yaml").write_text(FIELD, "ascii")
            check()
        print("passed:", check.__name__.replace("_s_", "'s ").replace("_", " "))


if __name__ == "__main__":
    main()
