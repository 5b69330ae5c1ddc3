"""Lists by age, laid on the calendar by the starts that a plan may choose."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate

from shalewater.plugin import Expression, Node

Firsts = Mapping[int, Expression]
"""For each period in which a list's first entry may fall: 1 if it does, else 0."""


class Forecast:
    """What follows the horizon is one number for each start, however long the lists are."""

    def __init__(self, node: Node, lists: Iterable[tuple[Sequence[float], Firsts]]) -> None:
        after = node.periods.stop
        step = node.setting.discount(after + 1) / node.setting.discount(after)
        terms: dict[int, list[Expression]] = defaultdict(list)
        later, discounted = [], []
        for amounts, firsts in lists:
            left, worth = _remaining(amounts, 1.0), _remaining(amounts, step)
            for first, chosen in firsts.items():
                for t, amount in zip(range(first, after), amounts, strict=False):
                    if amount:
                        terms[t].append(amount * chosen)
                if (age := max(after - first, 0)) < len(amounts) and left[age]:
                    later.append(left[age] * chosen)
                    discounted.append(worth[age] * step ** max(first - after, 0) * chosen)
        self.inside = {t: node.total(terms[t]) for t in node.periods}
        self.outlasts = bool(later)
        self.later = node.total(later)
        """All that falls after the horizon."""
        self.later_worth = node.total(discounted)
        """As much as, in the first period after the horizon, is worth the same as `later`."""


def _remaining(amounts: Sequence[float], step: float) -> list[float]:
    """For each age, the sum from there on, each period counting `step` times the last."""
    return list(accumulate(reversed(amounts), lambda rest, amount: amount + step * rest))[::-1]
