"""The amounts in each period that follow from starts and their lists by age, as Pyomo expressions.

Written out, they have starts × periods terms. So each is a named expression that takes its
coefficients from one shared array, and writes its terms only if Pyomo asks for them.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pyomo.core import quicksum
from pyomo.core.base.expression import ExpressionData

from shalewater.plugin import Expression, Node


class Convolution:
    """In period t, the sum over the lists and their starts s of `amounts[t − s] × starts[s]`."""

    def __init__(
        self, node: Node, lists: Sequence[tuple[Sequence[float], Mapping[int, Expression]]]
    ) -> None:
        periods = len(node.periods)
        # Each list follows as many zeros as there are periods, for the time before it begins.
        padded = np.zeros((len(lists), 2 * periods))
        for row, (amounts, _) in zip(padded, lists, strict=True):
            row[periods : periods + len(amounts)] = amounts[:periods]
        inside = [
            ((2 * number + 1) * periods - first, chosen)
            for number, (_, starts) in enumerate(lists)
            for first, chosen in starts.items()
            if first in node.periods
        ]
        self._amounts = padded.ravel()
        self._offsets = np.array([offset for offset, _ in inside], np.intp)
        self.starts = tuple(chosen for _, chosen in inside)
        self.nothing = node.total([])

    def coefficients(self, t: int) -> NDArray[np.float64]:
        """Return what each of the `starts` adds in period `t`."""
        return self._amounts[self._offsets + t]


class Amount(ExpressionData):  # type: ignore[misc]
    """A convolution in one period. It lists its terms as Pyomo's `LinearExpression` does."""

    __slots__ = ("_convolution", "_given", "_period", "_written")

    def __init__(self, convolution: Convolution, period: int) -> None:
        super().__init__()
        self._convolution, self._period, self._written = convolution, period, None

    @property
    def linear_vars(self) -> tuple[Expression, ...] | None:
        """The variables, or None if the caller has put another expression in this one's place."""
        return self._convolution.starts if self._given is None else None

    @property
    def linear_coefs(self) -> NDArray[np.float64]:
        return self._convolution.coefficients(self._period)

    @property
    def _arg(self) -> Expression:
        if self._given is not None:
            return self._given
        if self._written is None:
            pairs = zip(self.linear_coefs.tolist(), self._convolution.starts, strict=True)
            terms = [amount * chosen for amount, chosen in pairs if amount]
            self._written = quicksum(terms or [self._convolution.nothing])
        return self._written

    @_arg.setter
    def _arg(self, expression: Expression) -> None:
        self._given = expression

    def create_node_with_local_data(self, values: Sequence[Any], classtype: Any = None) -> Any:
        return ExpressionData(*values)

    # A named expression would change in place, and so in every row that reads it.
    __iadd__, __isub__ = ExpressionData.__add__, ExpressionData.__sub__
    __imul__, __itruediv__ = ExpressionData.__mul__, ExpressionData.__truediv__
    __ipow__ = ExpressionData.__pow__
