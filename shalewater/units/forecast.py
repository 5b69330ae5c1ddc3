from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate

from shalewater.plugin import Expression, Node

Starts = Mapping[int, Expression]
"""For each period in which a list's first entry may fall: 1 if it does, else 0."""


class Forecast:
    """The amounts in each period that follow from lists by age, and from the starts of a plan.

    All that falls after the horizon is folded into one coefficient for each start, so that long
    lists do not make the model larger.
    """

    def __init__(self, node: Node, lists: Iterable[tuple[Sequence[float], Starts]]) -> None:
        from shalewater.units.convolution import Amount, Convolution  # Pyomo is slow to import

        lists, after = list(lists), node.periods.stop
        step = node.setting.discount(after + 1) / node.setting.discount(after)
        later, discounted = [], []
        for amounts, starts in lists:
            left, left_discounted = _remaining(amounts, 1.0), _remaining(amounts, step)
            for first, chosen in starts.items():
                if (age := max(after - first, 0)) < len(amounts) and left[age]:
                    later.append(left[age] * chosen)
                    discounted.append(left_discounted[age] * step ** max(first - after, 0) * chosen)
        convolution = Convolution(node, lists)
        self.inside: dict[int, Expression] = {t: Amount(convolution, t) for t in node.periods}
        """The amount in each period of the horizon."""
        self.outlasts = bool(later)
        self.later = node.total(later)
        """The total after the horizon."""
        self.later_discounted = node.total(discounted)
        """That total, discounted to the first period after the horizon."""


def _remaining(amounts: Sequence[float], step: float) -> list[float]:
    """Return, for each age, the sum from that age on, discounted by `step` for each period."""
    return list(accumulate(reversed(amounts), lambda rest, amount: amount + step * rest))[::-1]
