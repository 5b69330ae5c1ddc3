"""What the benchmarks share: the fields, a measured subprocess, stored results and tables."""

from __future__ import annotations

import argparse
import contextlib
import json
import os
import platform
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import psutil

ROOT = Path(__file__).resolve().parents[1]
MARCELLUS = ROOT / "tests" / "data" / "fields" / "marcellus.yaml"
OWN_FIELDS = ROOT / "benchmarks" / "fields"
MODERN = OWN_FIELDS / "modern.yaml"
"""The example as it was released, before it had producing leases. Figures are tracked on it."""
LEASES = ROOT / "superstructures" / "modern.yaml"
OFFER = OWN_FIELDS / "oaro" / "offer.yaml"
SHALEWATER = [sys.executable, "-P", "-m", "shalewater"]

Record = dict[str, Any]


@dataclass(frozen=True)
class Field:
    title: str
    path: Path
    scenario: str | None
    best_known: float | None
    """In USD: the best plan that is known to hold. It need not be optimal."""
    plugin: Path | None = None


def _synthetic(name: str, best_known: float | None, scenario: str | None = None) -> Field:
    title = f"{name}, {scenario}" if scenario else name
    return Field(title, OWN_FIELDS / f"{name}.yaml", scenario, best_known)


_CASE1 = 1_650_254
FIELDS = {
    "modern": Field("modern", MODERN, None, 380_082_608),
    "no_hoses": Field("modern, no_hoses", MODERN, "no_hoses", 375_101_652),
    "no_contract": Field("modern, no_contract", MODERN, "no_contract", 379_818_740),
    "no_neighbour": Field("modern, no_neighbour", MODERN, "no_neighbour", 378_761_857),
    "no_permit": Field("modern, no_permit", MODERN, "no_permit", 381_252_339),
    "half_pond": _synthetic("modern_variants", 379_317_770, "half_pond"),
    "third_crew": _synthetic("modern_variants", 381_125_091, "third_crew"),
    "dear_water": _synthetic("modern_variants", 262_780_201, "dear_water"),
    "leases": Field("modern with leases", LEASES, None, 430_432_033),
    "permit_halved": Field(
        "modern with leases, permit_halved", LEASES, "permit_halved", 428_303_535
    ),
    "six_jobs": _synthetic("six_jobs", 4_158_008),
    "falling_price": _synthetic("six_jobs", -2_508_259, "falling_price"),
    "slow_moves": _synthetic("six_jobs", 3_887_055, "slow_moves"),
    "tight_water": _synthetic("six_jobs", 4_143_598, "tight_water"),
    "holiday": _synthetic("six_jobs", 4_111_137, "holiday"),
    "case1": Field("Marcellus, case 1", MARCELLUS, "case1", _CASE1),
    "case2": Field("Marcellus, case 2", MARCELLUS, "case2", -15_596_788),
    "case3": Field("Marcellus, case 3", MARCELLUS, "case3", 915_012),
    "case4": Field("Marcellus, case 4", MARCELLUS, "case4", 1_542_571),
    "case5": Field("Marcellus, case 5", MARCELLUS, "case5", 529_571),
    "plain": Field("Marcellus", ROOT / "superstructures" / "marcellus.yaml", None, _CASE1),
    "offer": Field(
        "Marcellus with a vendor's offer", OFFER, None, 1_667_902, OFFER.with_name("plugin.py")
    ),
    "field60": _synthetic("field60", 5_350_209),
    "wells100": _synthetic("wells100", 21_047_999),
    "field200": _synthetic("field200", 14_988_304),
    "field200_pinned": _synthetic("field200_pinned", 14_680_640),
    "field200_windows": _synthetic("field200_windows", 14_729_972),
}


def parser_for(description: str | None, names: Iterable[str]) -> argparse.ArgumentParser:
    choices = list(names)
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument(
        "--only",
        nargs="*",
        choices=choices,
        default=choices,
        metavar="NAME",
        help=f"run only these, and report them with the stored rest: {', '.join(choices)}",
    )
    parser.add_argument(
        "--results",
        type=Path,
        default=ROOT / "results" / "benchmarks",
        metavar="DIR",
        help="the folder for the raw results",
    )
    return parser


def measure(command: Sequence[object], source: Path = ROOT) -> Record:
    """Run a command. Its memory is the peak of its process tree's summed resident sizes."""
    began, peak = time.perf_counter(), 0
    with tempfile.TemporaryFile() as errors:
        child = subprocess.Popen(
            list(map(str, command)),
            stdout=subprocess.DEVNULL,
            stderr=errors,
            env={**os.environ, "PYTHONPATH": str(source)},
        )
        try:
            root = psutil.Process(child.pid)
            while child.poll() is None:
                with contextlib.suppress(psutil.NoSuchProcess):
                    tree = [root, *root.children(recursive=True)]
                    peak = max(peak, sum(each.memory_info().rss for each in tree))
                with contextlib.suppress(subprocess.TimeoutExpired):
                    child.wait(0.2)
        finally:
            child.kill()
            child.wait()
        wall = time.perf_counter() - began
        errors.seek(0)
        last_words = errors.read().decode(errors="replace").splitlines()[-5:]
    if child.returncode not in (0, 4):  # 4 is "no plan in time", which is a result
        print(f"exit code {child.returncode}:", *last_words, sep="\n", file=sys.stderr)
    return {"exit_code": child.returncode, "wall": wall, "megabytes": peak / 1e6, "log": last_words}


def measure_solve(command: Sequence[object], out: Path, source: Path = ROOT) -> Record:
    """As `measure`, with the figures of the plan that the command leaves in `out`, if any."""
    path = out / "plan.json"
    path.unlink(missing_ok=True)
    record: Record = measure(command, source) | {"value": None, "bound": None, "history": []}
    if path.exists():
        plan = json.loads(path.read_text("utf-8"))
        record |= {"value": plan["objective"]["value"], "bound": plan["bound"]}
        record |= {key: plan["run"][key] for key in ("history", "warnings")}
    return record


def solve(
    field: Field,
    limit: float,
    seed: int,
    out: Path,
    workers: int | None = None,
    source: Path = ROOT,
    *,
    counts_work: bool = False,
) -> Record:
    """The `solve` command of the package in `source`. The limit is in seconds, or in `--work`."""
    options = [*_arguments(field, seed, out), "--work" if counts_work else "--time-limit", limit]
    options += ["--workers", workers] if workers else []
    options += ["--plugin", field.plugin] if field.plugin else []
    return measure_solve([*SHALEWATER, "solve", *options], out, source)


def solve_unaided(
    method: str, field: Field, seconds: float, seed: int, out: Path, source: Path = ROOT
) -> Record:
    script = Path(__file__).with_name("baseline.py")
    options = [*_arguments(field, seed, out), "--time-limit", seconds]
    return measure_solve([sys.executable, script, method, *options], out, source)


def _arguments(field: Field, seed: int, out: Path) -> list[object]:
    scenario = ["--scenario", field.scenario] if field.scenario else []
    return [field.path, *scenario, "--seed", seed, "--out", out]


def failure(run: Record) -> str | None:
    """Why a solve left no plan."""
    if run["value"] is not None:
        return None
    causes = {2: "refuses the field", 3: "says that no plan exists", 4: "finds no plan"}
    return causes.get(run["exit_code"], f"fails with exit code {run['exit_code']}")


def store(folder: Path, name: str, record: Record) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    text = json.dumps({**record, "hardware": hardware()}, indent=1)
    partial = folder / f"{name}.partial"  # so that an interruption leaves no half of a file
    partial.write_text(text, "utf-8")
    partial.replace(folder / f"{name}.json")


def stored(folder: Path, names: Iterable[str]) -> dict[str, Record]:
    paths = {name: folder / f"{name}.json" for name in names}
    return {name: json.loads(p.read_text("utf-8")) for name, p in paths.items() if p.exists()}


@cache
def hardware() -> str:
    processor = platform.processor() or platform.machine()
    with contextlib.suppress(OSError, KeyError):
        lines = Path("/proc/cpuinfo").read_text().splitlines()
        pairs = (line.partition(":") for line in lines)
        facts = {key.strip(): value.strip() for key, _, value in pairs}
        # A virtual machine gives one name to processors whose speeds differ twofold.
        processor = f"{facts['model name']} (family {facts['cpu family']})"
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    packages = ", ".join(f"{name} {version(name)}" for name in ("highspy", "pyscipopt"))
    return (
        f"{processor}, {cores} cores, {psutil.virtual_memory().total / 2**30:.0f} GiB; "
        f"{platform.system()}, Python {platform.python_version()}, {packages}"
    )


def figure(number: float | None, form: str = ",.0f") -> str:
    return "none" if number is None else format(number, form).replace("-", "−")


def print_table(rows: Sequence[dict[str, str]]) -> None:
    if rows:
        for cells in (rows[0], ["---"] * len(rows[0]), *(row.values() for row in rows)):
            print(f"| {' | '.join(cells)} |")
        print()


def print_hardware(records: Iterable[Record]) -> None:
    for line in dict.fromkeys(record["hardware"] for record in records):
        print(f"Hardware: {line}.")
