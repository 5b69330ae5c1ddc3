"""`auto` beside plain two-step and SCIP alone, at equal time limits. About 16 minutes in all."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import harness
from harness import FIELDS, Record, figure
from matplotlib import rc_context
from matplotlib.figure import Figure

LIMITS = {"case1": 60.0, "field60": 120.0, "field200": 300.0}
# Okabe and Ito's colours, and a different line for each, so that colour is not needed.
METHODS = {
    "auto": ("auto", "#0072B2", "-"),
    "two-step": ("plain two-step", "#E69F00", "--"),
    "global": ("SCIP alone", "#009E73", "-."),
}
NOTE = (
    "Seed 0. `auto` has the machine to itself. The two baselines have no starting plan and use "
    "one core each, so they run side by side."
)


def compare(name: str, seconds: float, folder: Path) -> Record:
    def baseline(method: str) -> Record:
        return harness.solve_unaided(method, FIELDS[name], seconds, 0, folder / f"{name}-{method}")

    runs = {"auto": harness.solve(FIELDS[name], seconds, 0, folder / f"{name}-auto")}
    baselines = ["two-step", "global"]
    with ThreadPoolExecutor(len(baselines)) as threads:
        runs |= zip(baselines, threads.map(baseline, baselines), strict=True)
    return {"seconds": seconds, "runs": runs}


def outcome(run: Record) -> str:
    return harness.failure(run) or figure(run["value"])


def rows(name: str, record: Record) -> list[dict[str, str]]:
    return [
        {
            "Field": FIELDS[name].title,
            "Limit, s": f"{record['seconds']:g}",
            "Method": METHODS[method][0],
            "Value, USD": outcome(run),
            "Bound, USD": figure(run["bound"]) if run["history"] else "–",
            "First plan, s": figure(run["history"][0]["seconds"], ".1f") if run["history"] else "–",
            "Wall, s": figure(run["wall"], ".1f"),
            "Memory, MB": figure(run["megabytes"]),
        }
        for method, run in record["runs"].items()
    ]


def plot(records: dict[str, Record], path: Path) -> None:
    drawing = Figure(figsize=(4.2 * len(records), 4.4), layout="constrained")
    for number, (name, record) in enumerate(records.items(), 1):
        axes, field = drawing.add_subplot(1, len(records), number), FIELDS[name]
        end = max(record["seconds"], *(run["wall"] for run in record["runs"].values()))
        for method, run in record["runs"].items():
            title, colour, line = METHODS[method]
            times = [each["seconds"] for each in run["history"]]
            values = [each["value"] / 1e6 for each in run["history"]]
            axes.plot(
                [*times, end] if times else [],
                values + values[-1:],
                drawstyle="steps-post",
                color=colour,
                linestyle=line,
                marker="o",
                markevery=[0] if times else None,
                label=f"{title}: {outcome(run)}",
            )
        if field.best_known is not None:
            known = f"best known: {figure(field.best_known)}"
            axes.axhline(
                field.best_known / 1e6, color="0.4", linestyle=":", linewidth=1, label=known
            )
        axes.set(title=field.title, xlabel="Seconds", ylabel="Value, million USD", xlim=(0, end))
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(color="0.92")
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.18), frameon=False)
    path.parent.mkdir(parents=True, exist_ok=True)
    with rc_context({"svg.hashsalt": "shalewater"}):  # the same results give the same file
        drawing.savefig(path, dpi=150, metadata={"Date": None})


def main() -> None:
    parser = harness.parser_for(__doc__, LIMITS)
    parser.add_argument("--time-limit", type=float, metavar="SECONDS", help="for a trial run")
    parser.add_argument("--plot", type=Path, metavar="PATH", help=".svg or .png")
    arguments = parser.parse_args()
    folder = arguments.results / "methods"
    for name in arguments.only:
        harness.store(folder, name, compare(name, arguments.time_limit or LIMITS[name], folder))
    if records := harness.stored(folder, LIMITS):
        harness.print_table([row for each in records.items() for row in rows(*each)])
        print(NOTE)
        harness.print_hardware(records.values())
        plot(records, arguments.plot or arguments.results / "value-against-time.svg")


if __name__ == "__main__":
    main()
