"""How building grows with the field and the horizon, and how quickly the light commands answer."""

from __future__ import annotations

import gc
import multiprocessing
import resource
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import harness
from harness import FIELDS, Record, figure

SIZES = ["case1", "field60", "field200"]
COMMANDS = {"check": (["check", str(harness.MARCELLUS)], 1.5), "help": (["--help"], 0.4)}
"""Each command's arguments, and its target in seconds."""
HORIZONS = {"weeks52": 52, "weeks520": 520}
FLAT_PRICES = {"products.oil.price": "65 USD/bbl", "gas_price": "2 USD/MMBtu"}
"""The file's table of prices does not reach ten years."""
STEPS = ("load", "build", "compile")


def peak_megabytes() -> float:
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


def build(name: str) -> Record:
    """For a fresh process, so that the peak of memory is this field's."""
    from shalewater import api
    from shalewater.model.compile import compile_model

    imports, marks = peak_megabytes(), [time.perf_counter()]
    field = api.load(FIELDS[name].path, scenario=FIELDS[name].scenario)
    marks.append(time.perf_counter())
    gc.disable()  # as `solve` does
    model = api.build(field)
    marks.append(time.perf_counter())
    program = compile_model(model)
    marks.append(time.perf_counter())
    return {
        "wells": len(program.crew_model.jobs),
        "size": len(field.graph.edges) * len(field.setting.periods),
        "columns": len(program.lower),
        **{step: marks[n + 1] - marks[n] for n, step in enumerate(STEPS)},
        "total": marks[-1] - marks[0],
        "megabytes": peak_megabytes(),
        "growth": peak_megabytes() - imports,
    }


def build_over(name: str) -> Record:
    """For a fresh process. The imports and the loading, which hardly grow, are not counted."""
    from shalewater import api

    field = api.load(harness.MODERN, overrides={"horizon.periods": HORIZONS[name], **FLAT_PRICES})
    api.compile_field(harness.ROOT / "superstructures" / "one_well.yaml")  # for its imports
    loaded, began = peak_megabytes(), time.process_time()
    program = api.compile_field(field)[1]
    return {
        "weeks": HORIZONS[name],
        "columns": len(program.lower),
        "seconds": time.process_time() - began,
        "growth": peak_megabytes() - loaded,
    }


def wall_time(arguments: list[str]) -> float:
    began = time.perf_counter()
    subprocess.run([*harness.SHALEWATER, *arguments], check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - began


def beside(record: Record, smallest: Record, key: str, form: str = ",.0f") -> str:
    return f"{figure(record[key], form)} (×{record[key] / smallest[key]:.1f})"


def horizon_row(record: Record, shortest: Record) -> dict[str, str]:
    with_ratio = partial(beside, record, shortest)
    return {
        "Weeks of modern.yaml": with_ratio("weeks"),
        "Columns": with_ratio("columns"),
        "Build and compile, CPU s": with_ratio("seconds", ".2f"),
        "Above the loaded field, MB": with_ratio("growth"),
    }


def size_row(record: Record, smallest: Record) -> dict[str, str]:
    with_ratio = partial(beside, record, smallest)
    return {
        "Wells": str(record["wells"]),
        "Arcs × periods": with_ratio("size"),
        "Columns": with_ratio("columns"),
        **{f"{step.capitalize()}, s": with_ratio(step, ".2f") for step in (*STEPS, "total")},
        "Peak memory, MB": figure(record["megabytes"]),
        "Above the imports, MB": with_ratio("growth"),
    }


def command_row(name: str, record: Record) -> dict[str, str]:
    arguments, target = COMMANDS[name]
    return {
        "Command": f"`{arguments[0]}`" + " on Marcellus" * (name == "check"),
        "Best of 5, s": figure(min(record["walls"]), ".2f"),
        "Target, s": f"{target:g}",
    }


def main() -> None:
    arguments = harness.parser_for(__doc__, [*SIZES, *HORIZONS, *COMMANDS]).parse_args()
    folder = arguments.results / "scaling"
    for name in arguments.only:
        if name in COMMANDS:
            harness.store(folder, name, {"walls": [wall_time(COMMANDS[name][0]) for _ in range(5)]})
        else:
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
                measure = build_over if name in HORIZONS else build
                harness.store(folder, name, process.submit(measure, name).result())
    sizes, commands = list(harness.stored(folder, SIZES).values()), harness.stored(folder, COMMANDS)
    harness.print_table([size_row(record, sizes[0]) for record in sizes])
    horizons = list(harness.stored(folder, HORIZONS).values())
    harness.print_table([horizon_row(record, horizons[0]) for record in horizons])
    harness.print_table([command_row(*each) for each in commands.items()])
    harness.print_hardware([*sizes, *horizons, *commands.values()])


if __name__ == "__main__":
    main()
