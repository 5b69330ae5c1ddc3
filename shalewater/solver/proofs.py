"""The bounds in hand. A plan that holds outranks them all."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from shalewater.program.program import Program, Vector

_ROUNDING_USD = 0.05
_ROUNDING_SHARE = 1e-7
"""Of all the money that a plan moves: what a solver's arithmetic cannot resolve."""


class Proof(NamedTuple):
    prover: str
    bound: float
    """On the value of any plan; minus infinity if there is none."""


def rounding(program: Program, x: Vector) -> float:
    """By how much a bound may fall short of a plan's value and still be the same number."""
    return _ROUNDING_USD + _ROUNDING_SHARE * float(np.abs(program.objective) @ np.abs(x))


class Proofs:
    """A prover that a plan has shown wrong is believed in nothing, earlier or later."""

    def __init__(self) -> None:
        self._least: dict[str, float] = {}

    def add(self, proof: Proof) -> bool:
        """Whether it is the best that its prover has given."""
        if better := proof.bound < self._least.get(proof.prover, math.inf):
            self._least[proof.prover] = proof.bound
        return better

    def bound(self, floor: float) -> float:
        """The best bound of those that are not below `floor`."""
        return min((bound for bound in self._least.values() if bound >= floor), default=math.inf)

    def refuted(self, floor: float) -> list[Proof]:
        return [Proof(prover, bound) for prover, bound in self._least.items() if bound < floor]
