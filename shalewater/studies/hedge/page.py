"""A hedge's tables and page: its plan beside the plan for the forecast alone."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from shalewater import files
from shalewater.errors import counted, listed
from shalewater.measures.display import format_number
from shalewater.network.superstructure import Superstructure
from shalewater.plan.plan import Plan, data_of, results_of
from shalewater.program.data.gap import relative_gap, within_gap
from shalewater.program.data.mean_cvar import MeanCvar
from shalewater.report.charts import schedule_charts
from shalewater.report.core import plot
from shalewater.report.core.page import Card, Chart, Column, Page, Table, named
from shalewater.report.tables import npv
from shalewater.results.results import KINDS
from shalewater.studies.engine.page_parts import (
    failure_warnings,
    shut_in_findings,
    shut_in_table,
    title_of,
)
from shalewater.studies.engine.run import Outcome
from shalewater.studies.engine.study import Study
from shalewater.studies.hedge.selection import Policy, Selection
from shalewater.studies.replan.page import changed_builds, changed_wells
from shalewater.studies.sampling.risk import CONFIDENCE, VssEstimate, estimate_vss

_HEDGED, _FORECAST, _WAIT_AND_SEE = "hedged", "for the forecast", "knowing the future"
_MOST_NAMED = 3
_MOST_BARS = 8
_FORESIGHT = (
    "This is a two-stage stochastic program. The schedule and what is built (the first stage) are "
    "the same in every future. Each future's flows and leases (the second stage) are planned with "
    "that future known, so the values are a little optimistic."
)


class Question(NamedTuple):
    names: list[str]
    preference: MeanCvar
    gap: float
    seed: int | None
    """The seed of the futures, if they were drawn."""


def make_study(field: Superstructure, question: Question, choice: Selection) -> Study:
    hedged, forecast = choice.hedged, choice.forecast
    folders = [f"futures/{name}" for name in files.folder_names(question.names)]
    kept = {"new": hedged.own, "forecast": forecast.own}
    kept |= dict(zip(folders, hedged.futures, strict=True))
    plans = {name: Plan(each.plan) for name, each in kept.items() if each.plan}
    new, old = results_of(plans["new"]), data_of(plans["forecast"])
    columns = named("kind", "where", "what", "forecast", "hedged", "unit")
    changes = [*changed_wells(old, new), *changed_builds(old, new)]
    moved = Table("hedge_changes", "What moves", columns, changes)
    futures, summary = _futures(question, choice, folders), _summary(question, choice)
    terms, fresh = _terms(question, choice), _fresh(choice)
    vss = estimate_vss(*choice.fresh, question.preference)
    schedule = schedule_charts.by_pad(new)
    shown = [0, 1, 2, 3, 4] if forecast.values else [0, 1, 2, 3, 4, 6]
    failures = failure_warnings([*choice.wait_and_see, *choice.fresh[0]])
    count = counted(len(question.names), "future")
    drawn = "" if question.seed is None else f", drawn from seed {question.seed}"
    by_plan = {_HEDGED: hedged.futures, _FORECAST: forecast.futures}
    shut_in = shut_in_table(field, "hedge_shut_in", by_plan)
    shut_ins = [shut_in] if shut_in.rows else []
    page = Page(
        title_of(field, "Hedge"),
        f"For {_aim_text(question.preference)} of {count}{drawn}"
        + npv.basis(field.setting.discount_rate),
        cards=_cards(question, choice, vss),
        warnings=[*new.warnings, *choice.troubles, *failures],
        findings=[
            *_in_sample(question, choice),
            *shut_in_findings({_HEDGED: hedged.futures}),
            *_out_of_sample(choice, vss),
            *_foreknowledge(question, choice),
            _optimality_statement(question, choice),
            _FORESIGHT,
        ],
        leading=[summary, moved.only(1, 2, 3, 4, 5)] if changes else [summary],
        sections={
            "Futures": [
                _spread(question, choice),
                replace(futures.only(*shown), folded=len(folders) > _MOST_BARS),
                *shut_ins,
            ],
            "Why": [terms] if terms.rows else [],
            "Schedule": [schedule and replace(schedule, title="The hedged schedule")],
        },
    )
    tables = [futures, summary, moved, terms, *shut_ins]
    return Study(page, [*tables, fresh] if fresh.rows else tables, plans)


def _aim_text(preference: MeanCvar) -> str:
    tail = f"the mean of the worst {100 * preference.tail:g}% (CVaR)"
    if preference.risk in (0, 1):
        return tail if preference.risk else "the mean"
    return f"{1 - preference.risk:g} × the mean + {preference.risk:g} × {tail}"


def _by_plan(choice: Selection) -> dict[str, Policy]:
    wait_and_see = Policy(Outcome("not run"), choice.wait_and_see)
    return {_HEDGED: choice.hedged, _FORECAST: choice.forecast, _WAIT_AND_SEE: wait_and_see}


def _futures(question: Question, choice: Selection, folders: list[str]) -> Table:
    columns = [
        Column("future"),
        Column("odds", digits=3),
        *named(*_by_plan(choice), unit="USD"),
        Column("plan"),
        Column("reason", label="Why the forecast's schedule has no plan"),
    ]
    outcomes = zip(*(each.futures for each in _by_plan(choice).values()), strict=True)
    rows = [
        (name, odds, *(each.value for each in found), folder, _no_plan_reason(found[1]))
        for name, odds, folder, found in zip(
            question.names, question.preference.odds, folders, outcomes, strict=True
        )
    ]
    return Table("hedge", "Value in each future", columns, rows)


def _no_plan_reason(outcome: Outcome) -> str | None:
    return None if outcome.value is not None else outcome.reason or outcome.status


def _summary(question: Question, choice: Selection) -> Table:
    preference = question.preference
    measures = (preference.mean, preference.cvar, preference.of)
    rows = [
        (
            name,
            policy.own.value,
            *(measure(policy.values) if policy.values else None for measure in measures),
            sum(each.value is None for each in policy.futures),
        )
        for name, policy in _by_plan(choice).items()
    ]
    figures = named("as forecast", "mean", "tail", "aim", unit="USD")
    columns = [Column("plan"), *figures, Column("futures with no plan")]
    note = (
        f"The tail is the mean of the worst {100 * preference.tail:g}% of the probability: the "
        "conditional value at risk (CVaR). Knowing the future gives the wait-and-see value."
    )
    return Table("hedge_summary", "Value over the futures", columns, rows, note)


def _fresh(choice: Selection) -> Table:
    rows = [
        (number, ours.value, theirs.value, _no_plan_reason(ours), _no_plan_reason(theirs))
        for number, (ours, theirs) in enumerate(zip(*choice.fresh, strict=True), 1)
    ]
    values = named(_HEDGED, _FORECAST, unit="USD")
    reasons = named(f"reason, {_HEDGED}", f"reason, {_FORECAST}")
    return Table("hedge_fresh", "Fresh futures", [Column("future"), *values, *reasons], rows)


def _terms(question: Question, choice: Selection) -> Table:
    """Return the lines of the ledger, ordered by how much hedging changes their means."""
    futures = question.preference.odds, choice.forecast.futures, choice.hedged.futures
    both = [(p, a.plan, b.plan) for p, a, b in zip(*futures, strict=True) if a.plan and b.plan]
    means: dict[tuple[str, str], list[float]] = defaultdict(lambda: [0.0, 0.0])
    whole = sum(odds for odds, _, _ in both)
    for odds, *plans in both:
        for side, plan in enumerate(plans):
            for row in plan["terms"]:
                means[KINDS[row["kind"]], row["term"]][side] += row["amount"] * odds / whole
    rows = [(*key, was, now, now - was) for key, (was, now) in means.items() if abs(now - was) >= 1]
    rows.sort(key=lambda row: -abs(row[-1]))
    columns = [*named("kind", "term"), *named(_FORECAST, _HEDGED, "change", unit="USD")]
    note = "Over the futures in which both have a plan."
    return Table("hedge_terms", "What hedging changes, on average", columns, rows, note)


def _advantage(question: Question, one: Policy, other: Policy) -> float | None:
    if one.values is None or other.values is None:
        return None
    return question.preference.of(one.values) - question.preference.of(other.values)


def _cards(question: Question, choice: Selection, vss: VssEstimate | None) -> list[Card]:
    def card(name: str, label: str, amount: float | None, note: str) -> Card:
        shown = ("–", "") if amount is None else (format_number(amount), "USD")
        return Card(name, label, *shown, note)

    preference, values = question.preference, choice.hedged.values or []
    hedging = _advantage(question, choice.hedged, choice.forecast)
    note = "over the forecast's plan" if hedging is not None else "the forecast's plan can fail"
    if vss:
        hedging, note = vss.estimate, "on fresh futures"
        if vss.bounded:
            note += f": {format_number(vss.low)} to {format_number(vss.high)}"
    wait_and_see = _advantage(question, _by_plan(choice)[_WAIT_AND_SEE], choice.hedged)
    tail = f"its worst {100 * preference.tail:g}%"
    return [
        card("mean", "Mean", preference.mean(values), "of the hedged plan"),
        card("tail", "Tail (CVaR)", preference.cvar(values), tail),
        card("hedging", "Hedging is worth (VSS)", hedging, note),
        card("knowing", "Knowing the future (EVPI)", wait_and_see, "would add this"),
    ]


def _in_sample(question: Question, choice: Selection) -> Iterator[str]:
    hedged, forecast = choice.hedged, choice.forecast
    pairs = list(zip(question.names, hedged.futures, forecast.futures, strict=True))
    if hedged is forecast:
        yield "Hedging gains nothing: no schedule was found that beats the forecast's."
    elif (gain := _advantage(question, hedged, forecast)) is None:
        failing = listed([name for name, _, theirs in pairs if theirs.value is None], _MOST_NAMED)
        yield f"This schedule has a plan in every future. The forecast's has none in {failing}."
    else:
        yield (
            f"On the futures that it was chosen for, hedging is worth {format_number(gain)} USD. "
            "That is the value of the stochastic solution (VSS), against the forecast's plan."
        )
        gains = sorted((ours.score - theirs.score, name) for name, ours, theirs in pairs)
        (least, worst), (most, best) = gains[0], gains[-1]
        loses = f", and gives up most in {worst} ({format_number(-least)} USD)" if least < 0 else ""
        yield f"It gains most in {best} ({format_number(most)} USD){loses}."


def _foreknowledge(question: Question, choice: Selection) -> Iterator[str]:
    if (evpi := _advantage(question, _by_plan(choice)[_WAIT_AND_SEE], choice.hedged)) is not None:
        proved = all(each.status == "optimal" for each in choice.wait_and_see)
        yield (
            f"Knowing the future would add {'' if proved else 'at least '}{format_number(evpi)} "
            "USD. That is the expected value of perfect information (EVPI)."
        )


def _out_of_sample(choice: Selection, vss: VssEstimate | None) -> Iterator[str]:
    ours, theirs = (sum(each.value is None for each in side) for side in choice.fresh)
    count = len(choice.fresh[0])
    if vss and choice.hedged is not choice.forecast:
        yield _vss_in_words(vss)
    if ours or theirs:
        yield (
            f"Of {count} fresh futures, the hedged schedule has no plan in {ours}, and the "
            f"forecast's in {theirs}. The interval leaves those out."
        )


def _vss_in_words(vss: VssEstimate) -> str:
    text = f"On {vss.futures} fresh futures hedging is worth {format_number(vss.estimate)} USD"
    text += " (the out-of-sample VSS)"
    if not vss.bounded:
        return (
            f"{text}. They give no confidence interval, because all show the same gain or they are "
            "too few to reach into the tail. Draw more fresh futures."
        )
    interval = f"{format_number(vss.low)} to {format_number(vss.high)}"
    text += f"; the {CONFIDENCE:.0%} confidence interval is {interval}."
    if vss.high < 0:
        text += " So hedging gains nothing: the forecast's plan is better. Draw more futures."
    elif vss.low <= 0:
        text += " So hedging gains nothing that these futures can show."
    return (
        f"{text} An event with odds below {vss.unseen_odds:.1%} may be in none of these futures, "
        "and the interval cannot allow for that."
    )


def _optimality_statement(question: Question, choice: Selection) -> str:
    value, bound = question.preference.of(choice.hedged.values or []), choice.bound
    if bound is None:
        return "Every plan holds, but the hedge is not proved optimal, and no bound is known."
    if within_gap(value, bound, question.gap):
        return f"The hedge is optimal for these futures: its bound is {format_number(bound)} USD."
    return (
        f"The hedge is not proved optimal. For these futures none is worth more than the bound of "
        f"{format_number(bound)} USD, a gap of {relative_gap(value, bound):.2%}."
    )


def _spread(question: Question, choice: Selection) -> Chart:
    """Chart a few futures as bars by name, and many as a cumulative distribution."""
    traces, by_name = [], len(question.names) <= _MOST_BARS
    for index, (name, policy) in enumerate(_by_plan(choice).items()):
        values = [each.value for each in policy.futures]
        if by_name:
            traces.append(plot.bars(name, values, plot.colour(index), x=list(range(len(values)))))
        elif known := sorted(value for value in values if value is not None):
            lacking = len(values) - len(known)
            shares = [100 * (lacking + at) / len(values) for at in range(len(known) + 1)]
            style = plot.stroke(index, shape="hv")
            traces.append(plot.line(name, [known[0], *known], shares, style))
    across, up = plot.titled("Value (USD)"), plot.titled("Futures worth less", ticksuffix="%")
    if by_name:
        across, up = plot.name_axis(question.names, down=False), across
    layout = {"height": 380, "xaxis": across, "yaxis": up}
    return Chart("spread", "The spread of the value", {"data": traces, "layout": layout})
