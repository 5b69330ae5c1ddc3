"""Tables and sentences on a plan's shut-ins: who, when, how much, at what cost, and why."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import timedelta

from shalewater.errors import counted, listed, spans
from shalewater.measures.display import Measure, conversion, format_money, format_number
from shalewater.report.core.page import Card, Column, Table, capitalise, joined, named
from shalewater.report.tables.price_text import shadow_price_text
from shalewater.results.results import HALF_DOLLAR, Results
from shalewater.results.shut_ins import WATER, Wells
from shalewater.results.types import CauseRow, LimitName, Reason

_NAMED = 4
"""A sentence names about this many nodes, and as many limits."""
_OPEN_ROWS = 25
"""A longer table is folded on the page, and left out of the terminal."""
_REASONS: dict[Reason, str] = {
    "does not pay": "by choice: its water would cost more than producing then would gain",
    "lacks an outlet": "no outlet for its water is in service, with what is hired and built",
    "past": "that is in the past",
    "not settled": "not worked out",
}
_SENTENCES: dict[Reason, str] = {
    "does not pay": "{} is by choice, as the water would cost more than producing then would gain.",
    "lacks an outlet": "{} has no outlet in service for its water.",
    "not settled": "{} has a cause that was not worked out; to find it, run: "
    "shalewater report PLAN --field FILE",
}


def _measure(results: Results, name: str) -> Measure:
    return conversion("m3", results.units, name)


def _when(results: Results, periods: Sequence[int]) -> str:
    """Return text such as `weeks 3 to 4 (2027-01-18 to 2027-01-31)`."""
    ordered = sorted(set(map(int, periods)))
    text = f"{results.step}{'s' if len(ordered) > 1 else ''} {spans(ordered)}"
    first, after = map(results.calendar.first_day, (ordered[0], ordered[-1] + 1))
    if not (first and after):
        return text
    last = after - timedelta(1)
    if ordered[-1] - ordered[0] >= len(ordered):
        return f"{text} (between {first} and {last})"
    return f"{text} ({first})" if first == last else f"{text} ({first} to {last})"


def share_text(share: float, wells: Wells) -> str:
    """Return text such as `40% of a1, a2`."""
    return f"{format_number(100 * share, None)}% of {listed(wells) or 'production'}"


def totals(results: Results) -> dict[tuple[str, str], float]:
    """Return the headline figures, by name and unit. There are none without a shut-in."""
    shut_ins, found = results.shut_ins, {}
    for name in shut_ins.held:
        held, (factor, unit) = shut_ins.total(name), _measure(results, name)
        parts = {"deferred": held.deferred, "lost": held.lost}
        for part, amount in ({"shut in": held.shut_in} if name == WATER else parts).items():
            found[f"{capitalise(name)} {part}", unit] = factor * amount
    return {("Cost of shut-ins", "USD"): shut_ins.cost, **found} if shut_ins else {}


def cards(results: Results) -> list[Card]:
    if not (shut_ins := results.shut_ins):
        return []
    note = f"{counted(len(shut_ins.nodes), 'node')}; before the saving on water"
    return [Card("shut_in", "Cost of shut-ins", format_number(shut_ins.cost), "USD", note)]


def by_node(results: Results) -> Table:
    """Return a row for each node that is shut in, the dearest first."""
    shut_ins, rows = results.shut_ins, []
    columns = named("node", "wells", "when")
    parts = [
        (name, part)
        for name in shut_ins.held
        for part in (("shut_in",) if name == WATER else ("deferred", "lost"))
    ]
    columns += [
        Column(f"{n} {part.replace('_', ' ')}", _measure(results, n).unit) for n, part in parts
    ]
    for node, row in shut_ins.nodes.items():
        wells = dict.fromkeys(each.get("well") for each in shut_ins.rows if each["node"] == node)
        amounts = [
            getattr(shut_ins.held[name].get(node), part, 0.0) * _measure(results, name).factor
            for name, part in parts
        ]
        names = node, listed([*filter(None, wells)]) or None
        rows.append((*names, _when(results, shut_ins.periods(node)), *amounts, row["cost"]))
    note = (
        "What is deferred is produced after the horizon, and what is lost never is. The cost is "
        "the value given up, net of royalty, of the cost of producing and of what is recovered. "
        "What is saved on handling the water is not taken off it."
    )
    if results.until:
        note += f" The cost counts only from {results.step} {results.until + 1}."
    columns.append(Column("cost", "USD"))
    table = Table("shut_in_totals", "Who is shut in", columns, rows, note, len(rows) > _OPEN_ROWS)
    return table.without("wells", unless=any(row[1] for row in rows))


def _limits_text(limits: Iterable[LimitName]) -> str:
    return " together with ".join(f"{each['node']}: {each['rule']}" for each in limits)


def _shadow_price(results: Results, cause: CauseRow) -> str | None:
    """Return the shadow price of a limit that is a cause by itself."""
    for row in results.data.get("limits", []):
        if cause["limits"] == [{"node": row["node"], "rule": row["rule"]}]:
            factor, unit = conversion(row["unit"], results.units, row["rule"])
            return shadow_price_text((usd := row.get("worth")) and usd / factor, unit)
    return None


def causes(results: Results) -> Table:
    """Return a row for each cause of each node's shut-in."""
    rows = [
        (
            node,
            _when(results, cause["periods"]),
            _REASONS.get(cause["reason"]) or f"forced by {_limits_text(cause['limits'])}",
            _shadow_price(results, cause),
        )
        for node, row in results.shut_ins.nodes.items()
        for cause in row["causes"]
    ]
    note = (
        "A limit is named if the node would produce more without it, with the schedule, the fleets "
        "and what is built fixed. Limits that are named together must all be eased. The shadow "
        "price is the gain from easing a limit by one unit in every period in which it binds."
    )
    columns = named("node", "when", "why", "shadow price")
    table = Table("shut_in_causes", "Why they are shut in", columns, rows, note)
    table = replace(table, folded=len(rows) > _OPEN_ROWS)
    return table.without("shadow price", unless=any(row[3] for row in rows))


def tables(results: Results) -> list[Table]:
    return [by_node(results), causes(results)] if results.shut_ins else []


def who(results: Results) -> str:
    """Return text such as `north, south, in weeks 3 to 4`."""
    shut_ins = results.shut_ins
    when = _when(results, [t for node in shut_ins.nodes for t in shut_ins.periods(node)])
    return f"{listed(list(shut_ins.nodes), _NAMED)}, in {when}"


def in_words(results: Results) -> str | None:
    """Say who is shut in and when, what that gives up, and why."""
    if not (shut_ins := results.shut_ins):
        return None
    sentences = [f"Production is shut in at {who(results)}."]
    for name in (name for name in shut_ins.held if name != WATER):
        held, text = shut_ins.total(name), _measure(results, name).text
        deferred = text(held.deferred) if held.deferred else "none"
        sentences.append(f"Of the {name}, {deferred} is deferred and {text(held.lost)} is lost.")
    money = format_money(abs(shut_ins.cost))
    worth = f"gains {money}" if shut_ins.cost <= -HALF_DOLLAR else f"costs {money}"
    since = f" from {results.step} {results.until + 1} on" if results.until else ""
    sentences.append(f"That {worth}{since}, apart from what is saved on water.")
    return " ".join([*sentences, *_causes_in_words(results)])


def _causes_in_words(results: Results) -> list[str]:
    found = [cause for row in results.shut_ins.nodes.values() for cause in row["causes"]]
    reasons = {cause["reason"] for cause in found}
    subject, sentences = "It" if len(reasons) == 1 else "Some of it", []
    if limits := [*dict.fromkeys(_limits_text(c["limits"]) for c in found if c["limits"])]:
        names = [f"by {limit}" for limit in limits[:_NAMED]]
        names += [f"by {len(limits) - _NAMED} more"] if len(limits) > _NAMED else []
        sentences.append(f"{subject} is forced {joined(names)}.")
    return sentences + [text.format(subject) for why, text in _SENTENCES.items() if why in reasons]
