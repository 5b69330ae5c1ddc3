"""The bounds in hand. A plan that holds outranks them all."""

from __future__ import annotations

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from shalewater.program.data.arrays import Vector
from shalewater.program.data.gap import within_gap
from shalewater.program.data.program import Program

_ROUNDING_USD = 0.05
_ROUNDING_SHARE = 1e-7
"""Of all the money that a plan moves: what a solver's arithmetic cannot resolve."""


class Prover(NamedTuple):
    step: str
    second_route: bool = False


class Proof(NamedTuple):
    prover: Prover
    bound: float
    """On the value of any plan; minus infinity if there is none."""


def rounding(program: Program, x: Vector) -> float:
    """By how much a bound may fall short of a plan's value and still be the same number."""
    return _ROUNDING_USD + _ROUNDING_SHARE * float(np.abs(program.objective) @ np.abs(x))


def settles(value: float, bound: float, gap: float) -> bool:
    """Whether the bound says "optimal" or "no plan exists"."""
    return bound == -math.inf or within_gap(value, bound, gap)


class Proofs:
    """A prover that has gone below `floor`, a plan's value, is believed in nothing that it said."""

    def __init__(self) -> None:
        self._said: dict[Prover, list[float]] = defaultdict(list)

    def add(self, proof: Proof) -> bool:
        """Whether it is the best that its prover has given."""
        said = self._said[proof.prover]
        if better := proof.bound < (said[-1] if said else math.inf):
            said.append(proof.bound)
        return better

    def _believed(self, floor: float) -> dict[Prover, list[float]]:
        return {prover: said for prover, said in self._said.items() if said and said[-1] >= floor}

    def best(self, floor: float, *, second_route: bool | None = None) -> float:
        """The best bound by the route given, or by either."""
        believed = self._believed(floor).items()
        chosen = (said[-1] for who, said in believed if second_route in (None, who.second_route))
        return min(chosen, default=math.inf)

    def confirmed(self, floor: float, value: float, gap: float) -> float:
        """The best bound; one that would settle the field counts only if both routes agree."""
        agreed = max(self.best(floor, second_route=route) for route in (False, True))
        modest = (
            next((bound for bound in reversed(said) if not settles(value, bound, gap)), math.inf)
            for said in self._believed(floor).values()
        )
        return min([agreed, *modest])

    def standing(self, floor: float) -> list[Proof]:
        """Each believed prover's last word, the weakest first."""
        last = (Proof(who, said[-1]) for who, said in self._believed(floor).items())
        return sorted(last, key=lambda proof: -proof.bound)

    def refuted(self, floor: float) -> list[Proof]:
        return [
            Proof(who, said[-1]) for who, said in self._said.items() if said and said[-1] < floor
        ]
