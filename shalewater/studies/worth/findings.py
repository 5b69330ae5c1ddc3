"""Say in words what a technology gains, how it is used, and what could be charged for it."""

from collections import defaultdict
from collections.abc import Iterator

from shalewater.errors import counted, named_spans
from shalewater.measures.display import format_money, format_number
from shalewater.report.core.page import joined
from shalewater.results.results import HALF_DOLLAR
from shalewater.studies.worth.appraisal import Appraisal, Use
from shalewater.studies.worth.pairs import Pair

_NAMED_NODES = 4
"""A sentence describes the use of at most this many nodes."""
_NAMED_TYPES = 3
LEAST_CHANGE = 0.05
"""Another type's water has changed if it differs by this share of what the technology handles."""


def findings(appraisal: Appraisal) -> list[str]:
    parts = _gain(appraisal), _held(appraisal), _use(appraisal), _charge(appraisal)
    return list(filter(None, (" ".join(part) for part in parts)))


def _proof(pair: Pair) -> str:
    least, most = pair.least, pair.most
    if least is not None and most is not None:
        if most - least < HALF_DOLLAR:
            return "That is proved."
        span = f"between {format_number(least)} and {format_number(most)} USD"
        return f"Between the best plans, the gain is proved to lie {span}."
    if least is not None:
        return f"It is proved to be at least {format_number(least)} USD."
    if most is not None:
        return f"It is proved to be at most {format_number(most)} USD."
    return "No bound was proved, so the best plans may differ by more or by less."


def _gain(appraisal: Appraisal) -> Iterator[str]:
    name, free = appraisal.name, appraisal.free
    if (gain := free.gain) is None:
        lacking = {
            "infeasible": "no plan exists",
            "invalid": "the field is not valid",
        }.get(free.without.status, "no plan was found")
        yield f"Without {name}, {lacking}, so no gain can be given: {free.without.reason}."
        return
    if gain <= -HALF_DOLLAR:
        yield f"With {name}, the field is worth {format_money(-gain)} less."
    elif gain < HALF_DOLLAR:
        yield f"The plans that were found gain nothing from {name}."
    else:
        yield f"With {name}, the field is worth {format_money(gain)} more."
    yield _proof(free)
    if gain <= -HALF_DOLLAR:
        yield "It is no mere option: it brings a cost or a duty even if it is left idle."
    for contract, usd in appraisal.fees_saved.items():
        fees = f"{format_money(usd)} in shortfall fees"
        yield f"It saves {fees}, since the contract {contract} is still owed without it."


def _held(appraisal: Appraisal) -> Iterator[str]:
    if appraisal.has_jobs:
        yield "It has jobs of its own, so the schedule without it is not held."
    if (held := appraisal.held) is None:
        return
    if held.gain is None:
        reason = held.with_it.reason or held.without.reason
        yield f"The schedule without {appraisal.name} could not be held: {reason}."
    else:
        yield f"With the schedule held as it is without it, the gain is {format_money(held.gain)}."
        yield _proof(held)


def _use(appraisal: Appraisal) -> Iterator[str]:
    results, by_node = appraisal.with_it, dict[str, list[Use]]()
    for use in appraisal.uses:
        by_node.setdefault(use.node, []).append(use)
    if not by_node:
        yield "The plan leaves it idle."
        return
    verb = "takes" if appraisal.takes_water else "gives"
    yield f"It {verb} {results.volume.text(sum(appraisal.volumes))}."
    for node, uses in list(by_node.items())[:_NAMED_NODES]:
        yield _node_in_words(node, uses, results.step)
    if (more := len(by_node) - _NAMED_NODES) > 0:
        yield f"The page has {counted(more, 'more node')}."
    yield from _displaced(appraisal)


def _node_in_words(node: str, uses: list[Use], step: str) -> str:
    periods: dict[float, list[int]] = defaultdict(list)
    for use in uses:
        periods[use.on_site or 0].append(use.period)
    states = [
        f"{f'has {format_number(count)} on site' if count else 'is in service'} "
        f"in {named_spans(step, when)}"
        for count, when in sorted(periods.items())
    ]
    text = f"{node} {'; it '.join(states)}."
    rated = [(use.share, use.on_site or 1) for use in uses if use.share is not None]
    if not rated:
        return text
    mean = sum(share * count for share, count in rated) / sum(count for _, count in rated)
    return f"{text} It runs at {mean:.0%} of that capacity."


def _displaced(appraisal: Appraisal) -> Iterator[str]:
    if appraisal.without is None:
        return
    before, after = appraisal.others(appraisal.without), appraisal.others(appraisal.with_it)
    least = LEAST_CHANGE * sum(appraisal.volumes)
    falls = {kind: before[kind].volume - after[kind].volume for kind in before}
    kinds = sorted((kind for kind in falls if falls[kind] > least), key=lambda kind: -falls[kind])
    if parts := [f"{appraisal.with_it.volume.text(falls[k])} at {k}" for k in kinds[:_NAMED_TYPES]]:
        yield f"It displaces {joined(parts)}."


def _charge(appraisal: Appraisal) -> Iterator[str]:
    charge, results = appraisal.charge, appraisal.with_it
    if not (charge and appraisal.without):
        return
    if charge.more < HALF_DOLLAR:
        if not appraisal.uses:
            yield "To find a price at which the plan would use it, see sweep --break-even."
        return
    volume = results.volume

    def amount(usd: float) -> str:
        if not charge.volume:
            return format_money(usd)
        price = format_number(usd / charge.volume / volume.factor, 2)
        return f"{format_money(usd)} ({price} USD per {volume.symbol})"

    yield f"The most that could be charged for it is {amount(charge.now + charge.more)}."
    if charge.now >= HALF_DOLLAR:
        yield f"That is {amount(charge.more)} more than the file has it cost."
    economic = results.objective["economic_profit"] - appraisal.without.objective["economic_profit"]
    if abs(economic - charge.more) >= HALF_DOLLAR:
        yield f"In economic profit alone, these two plans differ by {amount(economic)}."
    if charge.volume and results.discount_rate:
        yield f"The price per {volume.symbol} is paid as the water comes, and the sum is its NPV."
    if charge.volume:
        yield "A plan that uses less of it may bear a higher price: see sweep --break-even."
