"""The mean-CVaR objective, which combines a plan's values in several futures into one number.

CVaR, the conditional value at risk, is the mean of the worst futures. See Rockafellar and Uryasev
(2000), "Optimization of conditional value-at-risk".
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypedDict

import numpy as np

from shalewater.program.data.arrays import Vector


class PreferenceData(TypedDict):
    """The fields of a `MeanCvar`, as a study's run stores them."""

    odds: Sequence[float]
    risk: float
    tail: float


@dataclass(frozen=True)
class MeanCvar:
    """The objective `(1 − risk) × mean + risk × CVaR`."""

    odds: Sequence[float]
    """The probability of each future. They add up to 1."""
    risk: float
    """The weight of the CVaR."""
    tail: float
    """The CVaR's level: the share of the probability that counts as the worst."""

    def mean(self, values: Sequence[float] | Vector) -> float:
        return float(np.dot(self.odds, values))

    def cvar(self, values: Sequence[float] | Vector) -> float:
        """Return the CVaR."""
        return float(self._in_tail(values) @ values)

    def of(self, values: Sequence[float] | Vector) -> float:
        """Return the objective's value."""
        return float(self.weights(values) @ values)

    def weights(self, values: Sequence[float] | Vector) -> Vector:
        """Return each future's weight in the objective, at these values."""
        odds = np.array(self.odds, float)
        return np.asarray(odds + self.risk * (self._in_tail(values) - odds))

    def _in_tail(self, values: Sequence[float] | Vector) -> Vector:
        """Return each future's weight in the CVaR. The one at the tail's edge counts in part."""
        order, weights = np.argsort(values, kind="stable"), np.zeros(len(self.odds))
        reached = np.minimum(np.cumsum(np.array(self.odds)[order]), self.tail)
        weights[order] = np.diff(reached, prepend=0.0) / reached[-1]
        return weights
