"""Keep the upper bounds that have been proved, and decide which of them can be trusted.

Solvers work to a tolerance, so a bound can be wrong. A feasible plan refutes any bound below it,
and some bounds count only when an independent second proof agrees with them.
"""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from shalewater.program.data.arrays import Vector
from shalewater.program.data.gap import within_gap
from shalewater.program.data.program import Program

_ROUNDING_USD = 0.05
_ROUNDING_SHARE = 1e-7  # of all the money that a plan moves, the part that solvers cannot resolve


class Prover(NamedTuple):
    """The step that proved a bound, and whether it was part of the second proof."""

    step: str
    second_proof: bool = False


class UpperBound(NamedTuple):
    prover: Prover
    bound: float  # on the value of every plan; minus infinity if no plan exists


def rounding_error(program: Program, x: Vector) -> float:
    """Return the USD by which rounding alone may put a bound below the value of `x`."""
    return _ROUNDING_USD + _ROUNDING_SHARE * float(np.abs(program.objective) @ np.abs(x))


def closes_gap(value: float, bound: float, gap: float) -> bool:
    """Return whether the bound shows that `value` is optimal, or that no plan exists."""
    return bound == -math.inf or within_gap(value, bound, gap)


def must_be_confirmed(bound: float, error_prone: bool) -> bool:
    """Return whether a bound needs a second proof. "No plan exists" always does."""
    return bound == -math.inf or (error_prone and bound < math.inf)


class UpperBounds:
    """Each prover's bounds. If one is below `floor`, all of that prover's bounds are ignored."""

    def __init__(self) -> None:
        self._by_prover: dict[Prover, list[float]] = defaultdict(list)

    def add(self, proved: UpperBound) -> bool:
        """Keep a bound if it is its prover's tightest, and return whether it is."""
        bounds = self._by_prover[proved.prover]
        if tighter := proved.bound < (bounds[-1] if bounds else math.inf):
            bounds.append(proved.bound)
        return tighter

    def _tightest(self) -> list[UpperBound]:
        return [UpperBound(prover, each[-1]) for prover, each in self._by_prover.items() if each]

    def trusted(self, floor: float) -> list[UpperBound]:
        """Return the tightest bound of each prover that is not refuted, the weakest first."""
        kept = (each for each in self._tightest() if each.bound >= floor)
        return sorted(kept, key=lambda each: -each.bound)

    def refuted(self, floor: float) -> list[UpperBound]:
        return [each for each in self._tightest() if each.bound < floor]

    def best(self, floor: float, *, second_proof: bool | None = None) -> float:
        """Return the tightest bound of the first proof, of the second, or by default of both."""
        trusted = self.trusted(floor)
        chosen = (bound for prover, bound in trusted if second_proof in (None, prover.second_proof))
        return min(chosen, default=math.inf)

    def confirmed(self, floor: float, value: float, gap: float) -> float:
        """Return the tightest bound that leaves a gap, or that both proofs support."""
        agreed = max(self.best(floor, second_proof=second) for second in (False, True))
        bounds = (bound for prover, _ in self.trusted(floor) for bound in self._by_prover[prover])
        return min([agreed, *(bound for bound in bounds if not closes_gap(value, bound, gap))])
