"""The commands that run studies: `sweep`, `tradeoff`, `stress`, `hedge` and `replan`."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from shalewater.cli.options import File, Plugins, Scenario, Settings, open_field, read_settings
from shalewater.cli.solve import Gap, Out, Seed, Workers, stoppable
from shalewater.errors import InputError
from shalewater.solver.options import DEFAULT_GAP

if TYPE_CHECKING:
    from shalewater.studies.engine.study import Study

Seconds = Annotated[float | None, typer.Option(metavar="SECONDS", help="For each run.")]
Work = Annotated[
    float | None,
    typer.Option(metavar="UNITS", help="For each run, of about a second each; repeatable."),
]
AtOnce = Annotated[
    int | None, typer.Option(metavar="N", help="Runs at once.  [default: the cores]")
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on the Dask cluster with this scheduler.")
]
_SHARED = ("time_limit", "work", "gap", "seed", "workers", "scheduler")


def sweep(
    context: typer.Context,
    file: File,
    vary: Annotated[
        list[str], typer.Option(metavar="PATH=V1,V2,...", help="Values to try. May be repeated.")
    ],
    scenario: Scenario = None,
    settings: Settings = None,
    plugins: Plugins = None,
    tornado: Annotated[
        bool, typer.Option("--tornado", help="Vary each path alone, and not in a grid.")
    ] = False,
    break_even: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Find where these nodes, or this type, enter the plan."),
    ] = None,
    start_from: Annotated[
        Path | None, typer.Option(metavar="PLAN", help="A plan for every run to begin at.")
    ] = None,
    time_limit: Seconds = None,
    work: Work = None,
    gap: Gap = DEFAULT_GAP,
    seed: Seed = 0,
    workers: AtOnce = None,
    scheduler: Scheduler = None,
    out: Out = Path("sweep"),
) -> None:
    """Solve over a grid of values, into DIR/sweep.csv."""
    import shalewater

    more = {"tornado": tornado, "break_even": break_even, "start_from": start_from}
    changes = {"scenario": scenario, "overrides": read_settings(settings)}
    _conduct(context, out, shalewater.sweep, file, _read_vary(vary), **changes, **more)


def _read_vary(vary: list[str]) -> dict[str, Any]:
    from shalewater.document.core import yaml_text
    from shalewater.document.core.tree import Findings

    values = {}
    for each in vary:
        path, _, text = each.partition("=")
        if not path or not text.strip() or path in values:
            cause = "the path is given twice" if path in values else "write PATH=V1,V2,..."
            raise InputError(f"--vary {each}: {cause}")
        findings = Findings(None)
        values[path] = yaml_text.parse(f"[{text}]", f"--vary {path}", findings, lines=False)
        findings.stop_on_errors()
    return values


def tradeoff(
    context: typer.Context,
    file: File,
    against: Annotated[
        str,
        typer.Option(
            metavar="NAME", help="eco-cost, fresh-water, truck-km, a series or an account."
        ),
    ] = "eco-cost",
    points: Annotated[int, typer.Option(metavar="N", help="Limits to try.")] = 6,
    scenario: Scenario = None,
    settings: Settings = None,
    plugins: Plugins = None,
    time_limit: Seconds = None,
    work: Work = None,
    gap: Gap = DEFAULT_GAP,
    seed: Seed = 0,
    workers: AtOnce = None,
    scheduler: Scheduler = None,
    out: Out = Path("tradeoff"),
) -> None:
    """Find what it costs in profit to cut eco-cost, fresh water, trucking or another burden."""
    import shalewater

    field = open_field(file, scenario, settings)
    _conduct(context, out, shalewater.tradeoff, field, against, points=points)


def stress(
    context: typer.Context,
    file: File,
    plans: Annotated[list[Path], typer.Argument(metavar="PLAN...", help="Plan files or folders.")],
    futures: Annotated[int, typer.Option(metavar="N", help="Futures to draw.")] = 100,
    scenario: Scenario = None,
    settings: Settings = None,
    plugins: Plugins = None,
    time_limit: Seconds = None,
    work: Work = None,
    gap: Gap = DEFAULT_GAP,
    seed: Annotated[int, typer.Option(metavar="N", help="Seed of the futures.")] = 0,
    workers: AtOnce = None,
    scheduler: Scheduler = None,
    out: Out = Path("stress"),
) -> None:
    """Test schedules against futures drawn from the file's `uncertainty`."""
    import shalewater

    field = open_field(file, scenario, settings)
    _conduct(context, out, shalewater.stress, field, plans, futures=futures)


def hedge(
    context: typer.Context,
    file: File,
    over: Annotated[
        str | None, typer.Option(metavar="NAME=ODDS,...", help="Scenarios, and their odds.")
    ] = None,
    futures: Annotated[
        int | None, typer.Option(metavar="N", help="Or futures to draw from `uncertainty`.")
    ] = None,
    fresh: Annotated[
        int | None, typer.Option(metavar="N", help="Others to judge by.  [default: 30]")
    ] = None,
    risk: Annotated[float, typer.Option(metavar="W", help="The tail's weight, up to 1.")] = 0.0,
    tail: Annotated[
        float, typer.Option(metavar="T", help="The worst share of the probability.")
    ] = 0.2,
    scenario: Scenario = None,
    settings: Settings = None,
    plugins: Plugins = None,
    time_limit: Seconds = None,
    work: Work = None,
    gap: Gap = DEFAULT_GAP,
    seed: Annotated[int, typer.Option(metavar="N", help="Seed of the futures and search.")] = 0,
    workers: AtOnce = None,
    scheduler: Scheduler = None,
    out: Out = Path("hedge"),
) -> None:
    """Choose one schedule that is good in many futures, into DIR/new."""
    import shalewater

    odds = None if over is None else _read_odds(over)
    open_field(file, scenario, settings)  # for its warnings
    more = {"futures": futures, "fresh": fresh, "risk": risk, "tail": tail}
    changes = {"scenario": scenario, "overrides": read_settings(settings)}
    _conduct(context, out, shalewater.hedge, file, odds, **more, **changes)


def _read_odds(over: str) -> dict[str, float]:
    odds: dict[str, float] = {}
    for each in over.split(","):
        name, _, text = (part.strip() for part in each.rpartition("="))
        try:
            chance = float(text[:-1]) / 100 if text.endswith("%") else float(Fraction(text))
        except (ValueError, ArithmeticError):
            name = ""
        if not name or name in odds:
            cause = "is given twice" if name else "is not NAME=ODDS, as in normal=0.7,drought=0.3"
            raise InputError(f"--over: '{name or each}' {cause}")
        odds[name] = chance
    return odds


def replan(
    context: typer.Context,
    file: File,
    plan: Annotated[Path, typer.Argument(metavar="PLAN", help="The plan that was being followed.")],
    period: Annotated[
        str, typer.Option("--from", metavar="PERIOD", help="The first period to plan, or its date.")
    ],
    actuals: Annotated[
        Path | None, typer.Option(metavar="FILE", help="What happened otherwise than planned.")
    ] = None,
    scenario: Scenario = None,
    settings: Settings = None,
    plugins: Plugins = None,
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="For the solve.  [default: 60]")
    ] = None,
    work: Work = None,
    gap: Gap = DEFAULT_GAP,
    seed: Seed = 0,
    workers: Workers = None,
    scheduler: Scheduler = None,
    out: Out = Path("replan"),
) -> None:
    """Keep what has happened, plan the rest, and list what changes."""
    import shalewater

    field = open_field(file, scenario, settings)
    _conduct(context, out, shalewater.replan, field, plan, period, actuals=actuals)


def _conduct(
    context: typer.Context, out: Path, study: Callable[..., Study], *arguments: Any, **more: Any
) -> None:
    from shalewater.cli.display import study_display
    from shalewater.cli.terminal import say, show_report
    from shalewater.folders.manifest import current_file

    shared = {name: context.params[name] for name in _SHARED}
    stopped = f"stopped; the runs that had ended are kept in {out}, and the same command resumes"
    with stoppable(stopped), study_display() as show:
        done = study(*arguments, **more, **shared, out=out, progress=show)
    show_report(done)
    page, table = (current_file(out, f"{context.command.name}.{kind}") for kind in ("html", "csv"))
    say(f"The study is in {page}, and its table in {table.name} beside it")
