"""A stress test's tables and page."""

import re
from collections import Counter
from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

from shalewater.errors import counted
from shalewater.measures.display import format_number
from shalewater.network.superstructure import Superstructure, network_of
from shalewater.report.core import plot
from shalewater.report.core.page import Card, Chart, Column, Page, Table, named
from shalewater.report.tables import npv
from shalewater.studies.engine.page_parts import (
    failure_warnings,
    shut_in_findings,
    shut_in_table,
    title_of,
    unvaried_prices,
    with_totals,
)
from shalewater.studies.engine.run import Outcome
from shalewater.studies.engine.study import Study
from shalewater.studies.sampling.risk import ByPlan, ranks_by, statistics_of, values_of, worst_tenth

_AMOUNT = re.compile(r"( (falls short|is missed|is exceeded) by|, to hold back) .*", re.DOTALL)
_MARKERS = (("a future", True, plot.BLUE, "circle"), ("no plan", False, plot.RED, "x"))
_PERCENTILES = {
    "P10": ("Low case", "90% of the futures are worth more"),
    "P50": ("Median", "half of the futures are worth more"),
    "P90": ("High case", "10% of the futures are worth more"),
}
"""Labels by column. Oil and gas swaps P10 and P90, so the page uses neither name."""


class StressResults(NamedTuple):
    """The cases of a stress test. Outcomes are ordered by future, and then by plan."""

    plans: list[str]
    inputs: list[str]
    factors: list[list[float]]

    def table(self, outcomes: Sequence[Outcome]) -> Table:
        columns = named("future", "plan", "status", "value")
        columns += [Column(f"factor on {name}", digits=3) for name in self.inputs]
        rows = [
            (future + 1, self.plans[plan], each.status, each.value, *self.factors[future])
            for index, each in enumerate(outcomes)
            for future, plan in [divmod(index, len(self.plans))]
        ]
        return with_totals("stress", columns, rows, outcomes)


def make_study(
    field: Superstructure, trials: StressResults, outcomes: Sequence[Outcome], seed: int
) -> Study:
    plans: ByPlan = {name: outcomes[i :: len(trials.plans)] for i, name in enumerate(trials.plans)}
    summary, shortfalls = _summary(plans), _shortfalls(plans)
    shut_in = shut_in_table(field, "stress_shut_in", plans)
    shut_ins = [shut_in] if shut_in.rows else []
    paths = [each.path for each in network_of(field).document.uncertainty.values()]
    page = Page(
        title_of(field, "Stress test"),
        f"{counted(len(trials.factors), 'future')} of {', '.join(trials.inputs)}, from seed {seed}"
        + npv.basis(field.setting.discount_rate),
        cards=_cards(next(iter(plans.values()))) if len(plans) == 1 else (),
        warnings=failure_warnings(outcomes),
        findings=[*_findings(plans), *shut_in_findings(plans), *unvaried_prices(field, paths)],
        leading=[summary, *shut_ins, *([shortfalls] if shortfalls.rows else [])],
        sections={"Futures": [_spread(plans), _drivers(trials, *next(iter(plans.items())))]},
    )
    return Study(page, [trials.table(outcomes), summary, shortfalls, *shut_ins], {})


def _summary(plans: ByPlan) -> Table:
    ranks = [ranks_by(plans, fmean), ranks_by(plans, worst_tenth)] if len(plans) > 1 else []
    rows = []
    for name, outcomes in plans.items():
        infeasible = sum(each.status == "infeasible" for each in outcomes)
        unknown = len(outcomes) - infeasible - len(values_of(outcomes))
        figures = (*statistics_of(outcomes), *(each[name] for each in ranks))
        rows.append((name, len(outcomes), infeasible, unknown, *figures))
    columns = [
        *named("plan", "futures", "no plan exists", "unsettled"),
        *(
            Column(name, "USD", label=label, comment=f"{label}: {meaning}.")
            for name, (label, meaning) in _PERCENTILES.items()
        ),
        *named("mean", "worst tenth", unit="USD"),
        *map(Column, ("rank by mean", "rank by worst tenth")[: len(ranks)]),
    ]
    note = (
        "The figures are over the futures that have a plan. Of those, 90% are worth more than the "
        "low case, and 10% more than the high case. In the CSV file and the workbook, the column "
        "P10 is the low case and P90 the high case: the reverse of the custom in oil and gas. "
        "In an unsettled future no plan was found, but one may exist."
    )
    return Table("stress_summary", "Value over the futures", columns, rows, note)


def _shortfalls(plans: ByPlan) -> Table:
    rows = []
    for name, outcomes in plans.items():
        examples: dict[str, str] = {}
        counts: Counter[str] = Counter()
        for number, each in enumerate(outcomes, 1):
            reasons = [why for why in each.reasons if not why.startswith(("(", "and "))]
            limits = {_AMOUNT.sub("", why): why for why in reasons}
            for limit, why in limits.items() if each.status == "infeasible" else ():
                counts[limit] += 1
                detail = why.removeprefix(limit).lstrip(", ")
                examples.setdefault(limit, f"future {number}: {detail}")
        rows += [(name, limit, count, examples[limit]) for limit, count in counts.most_common()]
    columns = named("plan", "where", "futures", "for example")
    return Table("stress_shortfalls", "Where no plan exists", columns, rows)


def _cards(outcomes: Sequence[Outcome]) -> list[Card]:
    infeasible = sum(each.status == "infeasible" for each in outcomes)
    percentiles = zip(_PERCENTILES.items(), statistics_of(outcomes), strict=False)
    cards = [
        Card(name.lower(), label, "–" if value is None else format_number(value), "USD", note)
        for (name, (label, note)), value in percentiles
    ]
    share, note = 100 * infeasible / len(outcomes), f"in {infeasible} of {len(outcomes)} futures"
    return [*cards, Card("no_plan", "No plan exists", format_number(share), "%", note)]


def _findings(plans: ByPlan) -> list[str]:
    text = (
        "The schedule and what is built are fixed. In each future the water is planned with that "
        "future known, so the values are a little optimistic."
    )
    if len(plans) == 1:
        return [text]
    mean, worst = (
        " and ".join(name for name, rank in ranks_by(plans, measure).items() if rank == 1)
        for measure in (fmean, worst_tenth)
    )
    ranked = f"First by mean: {mean}. First by worst tenth: {worst}."
    if len({len(values_of(outcomes)) for outcomes in plans.values()}) > 1:
        ranked += " A schedule that has a plan in more futures ranks higher, whatever its value."
    return [ranked, text]


def _spread(plans: ByPlan) -> Chart | None:
    traces = []
    for index, (name, outcomes) in enumerate(plans.items()):
        if values := values_of(outcomes):
            shares = [100 * count / len(values) for count in range(len(values) + 1)]
            style = plot.stroke(index, shape="hv")
            traces.append(plot.line(plot.text(name, 40), [values[0], *values], shares, style))
    ticks = {0: "0%", 10: "10%, low case", 50: "50%, median", 90: "90%, high case", 100: "100%"}
    up = plot.titled("Futures worth less", tickvals=list(ticks), ticktext=list(ticks.values()))
    layout = {"height": 380, "xaxis": plot.titled("Value (USD)"), "yaxis": up}
    chart = Chart("spread", "The spread of the value", {"data": traces, "layout": layout})
    return chart if traces else None


def _drivers(trials: StressResults, name: str, outcomes: Sequence[Outcome]) -> Chart | None:
    if not (values := values_of(outcomes)):
        return None
    panels = plot.Panels(len(trials.inputs), min(len(trials.inputs), 3), "", range(0), 240)
    foot = values[0] - 0.1 * (values[-1] - values[0])
    for axis, uncertain in enumerate(trials.inputs):
        traces = []
        for label, solved, shade, symbol in _MARKERS:
            shown = [at for at, each in enumerate(outcomes) if (each.value is not None) == solved]
            x = [trials.factors[at][axis] for at in shown]
            y = [max(outcomes[at].score, foot) for at in shown]
            marker = {"color": shade, "symbol": symbol, "opacity": 0.7}
            if shown:
                traces.append({"name": label, "x": x, "y": y, "mode": "markers", "marker": marker})
        across = plot.titled("Mean factor")
        panels.add(uncertain, "", traces, across=across, rangemode="normal", exponentformat="B")
    title = f"The value of {name}, in USD, against each uncertain input"
    return Chart("drivers", title, panels.figure)
