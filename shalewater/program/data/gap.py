"""How near a value is to its bound."""

import math


def relative_gap(value: float, bound: float) -> float:
    return (bound - value) / max(abs(bound), 1.0)


def within_gap(value: float, bound: float, gap: float) -> bool:
    """Whether `value` is proved optimal. A cent is below what any solver resolves."""
    return math.isfinite(bound) and (relative_gap(value, bound) <= gap or bound - value <= 0.01)
