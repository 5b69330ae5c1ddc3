"""The progress that a running solve reports to its caller."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Progress:
    """The state of a solve. `value` is that of the best plan so far, already verified."""

    stage: str
    seconds: float
    seconds_left: float | None
    """None when the budget is in work."""
    value: float | None
    bound: float | None
