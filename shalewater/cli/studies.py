"""The commands that run studies: `sweep`, `tradeoff`, `stress`, `hedge` and `replan`."""

from __future__ import annotations

from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import shalewater
from shalewater.cli.options import (
    File,
    Gap,
    Out,
    Plugins,
    Scenario,
    Seed,
    Settings,
    Verbose,
    Workers,
    open_field,
    parse_yaml,
    read_settings,
)
from shalewater.cli.study_runs import run_study
from shalewater.errors import InputError
from shalewater.solver.options import DEFAULT_GAP

if TYPE_CHECKING:
    pass

Seconds = Annotated[
    float | None,
    typer.Option(metavar="SECONDS", help="The time for each run, in place of the default work."),
]
Work = Annotated[
    float | None,
    typer.Option(
        metavar="UNITS",
        help="Each run's budget in deterministic time, of about a second a unit. With it, the "
        "results are the same every time.  [default: 20; for stress, 0.5; for replan, none]",
    ),
]
AtOnce = Annotated[
    int | None, typer.Option(metavar="N", help="The number of runs at once.  [default: the cores]")
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on the Dask cluster with this scheduler.")
]


def sweep(
    context: typer.Context,
    file: File,
    vary: Annotated[
        list[str], typer.Option(metavar="PATH=V1,V2,...", help="Values in YAML. May be repeated.")
    ],
    scenario: Scenario = None,
    settings: Settings = None,
    plugins: Plugins = None,
    verbose: Verbose = False,
    tornado: Annotated[
        bool, typer.Option("--tornado", help="Vary each path alone, and not in a grid.")
    ] = False,
    break_even: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Find where a node, wildcard or type enters the plan."),
    ] = None,
    start_from: Annotated[
        Path | None, typer.Option(metavar="PLAN", help="A plan to use as every run's warm start.")
    ] = None,
    time_limit: Seconds = None,
    work: Work = None,
    gap: Gap = DEFAULT_GAP,
    seed: Seed = 0,
    workers: AtOnce = None,
    scheduler: Scheduler = None,
    out: Out = Path("sweep"),
) -> None:
    """Solve the field for each of a grid of values.

    Several `--vary` make a grid, of up to 10,000 runs. `DIR/sweep.csv` has a row for each run. Runs
    share their plans: after the first solves, each run examines the plans of its 24 nearest
    neighbours, and searches on from any that promises more than its own. So no row is worse than a
    neighbour's plan would be in its place.

    `break_even.csv` lists each node and type that enters or leaves the plan between two values of a
    path, with any other paths at their middle values. A node is in use if its flow is over 0.5 m³,
    and over a thousandth of the busiest node's. The `estimate` is where the two plans have the same
    value, which is exact if the path is a price and no third plan is better there. `--break-even`
    solves at that value, up to eight times, until it finds no such plan, and the row is then
    `confirmed`. If a plan does not hold at the other's value, it bisects instead. `probes.csv`
    lists those solves. Their plans are kept, and replace any worse plan of the sweep.

    In every study, a run with no plan is a row with its `reason`, and the exit code is still 0. A
    run's `status` is `optimal`, `feasible`, `infeasible` (proved), `no plan found` (its budget ran
    out), `invalid` (its values make the file invalid), `failed` (a plugin, a worker or a drawn
    value was at fault) or `not run`. Each run is saved in `DIR/runs/` as it ends. Ctrl-C stops a
    study with exit code 4, and the same command then does only the runs that are missing or that
    failed.

    With `--scheduler`, each Dask worker needs shalewater and the plugins installed, because
    `--plugin` files are not sent. It needs no shared disk.
    """
    more = {"tornado": tornado, "break_even": break_even, "start_from": start_from}
    changes = {"scenario": scenario, "overrides": read_settings(settings)}
    run_study(context, out, shalewater.sweep, file, _read_vary(vary), **changes, **more)


def _read_vary(vary: list[str]) -> dict[str, Any]:
    values = {}
    for each in vary:
        path, _, text = each.partition("=")
        if not path or not text.strip() or path in values:
            cause = "the path is given twice" if path in values else "write PATH=V1,V2,..."
            raise InputError(f"--vary {each}: {cause}")
        values[path] = parse_yaml(f"[{text}]", f"--vary {path}")
    return values


def tradeoff(
    context: typer.Context,
    file: File,
    against: Annotated[str, typer.Option(metavar="NAME", help="The burden to limit.")] = "eco-cost",
    points: Annotated[int, typer.Option(metavar="N", help="The number of limits to try.")] = 6,
    scenario: Scenario = None,
    settings: Settings = None,
    plugins: Plugins = None,
    verbose: Verbose = False,
    time_limit: Seconds = None,
    work: Work = None,
    gap: Gap = DEFAULT_GAP,
    seed: Seed = 0,
    workers: AtOnce = None,
    scheduler: Scheduler = None,
    out: Out = Path("tradeoff"),
) -> None:
    """Find what it costs in profit to cut eco-cost, fresh water, trucking or another burden.

    `--against` is `eco-cost`, `fresh-water`, `truck-km`, or the name of any series or account. An
    account counts as its costs and eco-costs less what it earns. Write `account:NAME` if a series
    has the same name.

    This is the epsilon-constraint method. It finds the most economic profit and the least burden,
    and then maximises the profit under evenly spaced limits between them. Where a limit does not
    bind, the burden is minimised at that profit. A point that another matches or beats on both
    counts is dropped, so there may be fewer than `--points`. The file's `objective` weights play no
    part.

    Each point's plan is in `DIR/plans/`, and claims no bound of its own. If neither end has a plan,
    the exit code is 3 or 4.
    """
    field = open_field(file, scenario, settings)
    run_study(context, out, shalewater.tradeoff, field, against, points=points)


def stress(
    context: typer.Context,
    file: File,
    plans: Annotated[list[Path], typer.Argument(metavar="PLAN...", help="Plan files or folders.")],
    futures: Annotated[int, typer.Option(metavar="N", help="The number of futures to draw.")] = 100,
    scenario: Scenario = None,
    settings: Settings = None,
    plugins: Plugins = None,
    verbose: Verbose = False,
    time_limit: Seconds = None,
    work: Work = None,
    gap: Gap = DEFAULT_GAP,
    seed: Annotated[int, typer.Option(metavar="N", help="The seed of the futures.")] = 0,
    workers: AtOnce = None,
    scheduler: Scheduler = None,
    out: Out = Path("stress"),
) -> None:
    """Test schedules against futures that are drawn from the file's `uncertainty`.

    Each plan's schedule, crews, built sizes and one-time decisions are fixed. In each future the
    fleets and the flows are planned again with that future known, so the values are a little
    optimistic. At the default work a large field's fleets are only repaired; give `--work 2` to
    trim them.

    `stress.csv` has a row for each future and plan. `stress_shortfalls.csv` has the limits that
    fall short where no plan exists. `stress_summary.csv` has each plan's statistics over the
    futures in which it has a plan. Its `P10` is the low case and its `P90` the high case, which is
    the opposite of the custom in oil and gas.

    Several plans meet the same futures, and must share any past. They are ranked by the number of
    futures in which they have a plan, and then by their mean or their worst tenth.
    """
    field = open_field(file, scenario, settings)
    run_study(context, out, shalewater.stress, field, plans, futures=futures)


def hedge(
    context: typer.Context,
    file: File,
    over: Annotated[
        str | None,
        typer.Option(metavar="NAME=ODDS,...", help="Scenarios, with their probabilities."),
    ] = None,
    futures: Annotated[
        int | None, typer.Option(metavar="N", help="Draw this many futures instead, up to 1,000.")
    ] = None,
    fresh: Annotated[
        int | None, typer.Option(metavar="N", help="Out-of-sample futures to draw.  [default: 30]")
    ] = None,
    risk: Annotated[
        float, typer.Option(metavar="W", help="The weight of the CVaR, from 0 to 1.")
    ] = 0.0,
    tail: Annotated[
        float, typer.Option(metavar="T", help="The share of the probability that the CVaR covers.")
    ] = 0.2,
    scenario: Scenario = None,
    settings: Settings = None,
    plugins: Plugins = None,
    verbose: Verbose = False,
    time_limit: Seconds = None,
    work: Work = None,
    gap: Gap = DEFAULT_GAP,
    seed: Annotated[
        int, typer.Option(metavar="N", help="The seed of the futures and of the search.")
    ] = 0,
    workers: AtOnce = None,
    scheduler: Scheduler = None,
    out: Out = Path("hedge"),
) -> None:
    """Choose one schedule that is good in many futures.

    This is a two-stage stochastic program. The schedule, the built sizes and the one-time decisions
    are chosen once. Flows and fleets are planned in each future with that future known, so the
    values are a little optimistic. It maximises `(1 - risk) * mean + risk * CVaR`, where the CVaR
    is the mean of the worst share `--tail` of the probability.

    The probabilities in `--over` must add up to 1. Its scenarios must have the file's horizon,
    wells, crews and sizes, and allow orders in the same periods. With `--futures`, the futures are
    drawn from the file's `uncertainty`, and the result is judged on `--fresh` others. `--work` is
    the budget of the forecast's plan, and every other run gets a set multiple of it. `--time-limit`
    only cuts a run short.

    `DIR/new/` has the hedged plan for the file as it stands. `forecast/` has the plan for the
    forecast alone, and `futures/NAME/` the hedged plan in each future. With draws, `futures.yaml`
    has a scenario for each, against which its plan verifies.

    A schedule that lacks a plan in any future, or in the file as it stands, is not chosen. If none
    serves them all, the exit code is 3 if that is proved, and otherwise 4.
    """
    odds = None if over is None else _read_odds(over)
    open_field(file, scenario, settings)  # for its warnings
    more = {"futures": futures, "fresh": fresh, "risk": risk, "tail": tail}
    changes = {"scenario": scenario, "overrides": read_settings(settings)}
    run_study(context, out, shalewater.hedge, file, odds, **more, **changes)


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
        Path | None, typer.Option(metavar="FILE", help="A YAML file of what did not go as planned.")
    ] = None,
    scenario: Scenario = None,
    settings: Settings = None,
    plugins: Plugins = None,
    verbose: Verbose = False,
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="The time for the solve.  [default: 60]")
    ] = None,
    work: Work = None,
    gap: Gap = DEFAULT_GAP,
    seed: Seed = 0,
    workers: Workers = None,
    scheduler: Scheduler = None,
    out: Out = Path("replan"),
) -> None:
    """Keep what has happened, plan the rest, and list what changes.

    `FILE` has the new forecasts, over the same horizon. Before `--from`, all is taken to have gone
    as in `PLAN`, except for what `--actuals` says. The old plan is the warm start, so if it still
    holds, the new one has at least its value. If no plan exists for the rest, the exit code is 3.

    `DIR/replan.csv` lists the changes, and `DIR/new/` has the new plan and its report. That plan
    covers the whole horizon and records its `past`. Its `bound` is `null`, and
    `run.bound_given_past` is a bound on the plans that share its past.

    Water in transit arrives as it set off. Wells that were started must fit the new file's windows
    and crews. An order that was placed keeps its size and period, and if it does not yet serve, the
    new file's `lead_time` applies. Other orders may be moved or dropped. A rule that reads both
    past and coming periods still applies.
    """
    field = open_field(file, scenario, settings)
    run_study(context, out, shalewater.replan, field, plan, period, actuals=actuals)
