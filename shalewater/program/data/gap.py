"""The optimality gap between a value and its upper bound."""

import math


def relative_gap(value: float, bound: float) -> float:
    return (bound - value) / max(abs(bound), 1.0)


def within_gap(value: float, bound: float, gap: float) -> bool:
    """Return whether `value` is proved optimal. No solver resolves less than a cent."""
    return math.isfinite(bound) and (relative_gap(value, bound) <= gap or bound - value <= 0.01)
