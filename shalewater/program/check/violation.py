"""A broken rule."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Violation:
    """A rule that a plan breaks. It prints as `frac_tank, period 5: room: off by 60 m3`."""

    node: str
    """The node, arc or crew at which the rule is broken."""
    rule: str
    """The rule's name, or a sentence that says what is wrong."""
    period: int | None
    """The period in which it is broken, or `None` if the rule has no period."""
    amount: float
    """By how much it is broken."""
    unit: str
    """The unit of `amount`."""

    def __str__(self) -> str:
        when = "" if self.period is None else f", period {self.period}"
        amount = f"{self.amount:,.3f}".rstrip("0").rstrip(".")
        if self.amount < 0.001:
            amount = f"{self.amount:.2g}"
        return f"{self.node}{when}: {self.rule}: off by {amount} {self.unit}".rstrip()
