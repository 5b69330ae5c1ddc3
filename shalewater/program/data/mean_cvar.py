"""How values in several futures add up to one: their mean, and the mean of the worst."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from shalewater.program.data.arrays import Vector


@dataclass(frozen=True)
class MeanCvar:
    odds: Sequence[float]
    """Of each future; they add up to 1."""
    risk: float
    """The weight of the tail, which the mean gives up."""
    tail: float
    """The share of the probability that counts as the worst."""

    def mean(self, values: Sequence[float] | Vector) -> float:
        return float(np.dot(self.odds, values))

    def worst(self, values: Sequence[float] | Vector) -> float:
        return float(self._in_tail(values) @ values)

    def of(self, values: Sequence[float] | Vector) -> float:
        return float(self.weights(values) @ values)

    def weights(self, values: Sequence[float] | Vector) -> Vector:
        """What each future counts for, at these values."""
        odds = np.array(self.odds, float)
        return np.asarray(odds + self.risk * (self._in_tail(values) - odds))

    def _in_tail(self, values: Sequence[float] | Vector) -> Vector:
        """The future at the tail's edge counts in part."""
        order, weights = np.argsort(values, kind="stable"), np.zeros(len(self.odds))
        reached = np.minimum(np.cumsum(np.array(self.odds)[order]), self.tail)
        weights[order] = np.diff(reached, prepend=0.0) / reached[-1]
        return weights
