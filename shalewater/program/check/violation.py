"""A broken rule."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Violation:
    """`rule` is broken at `node`, which may also name an arc or a crew, by `amount` of `unit`."""

    node: str
    rule: str
    period: int | None
    amount: float
    unit: str

    def __str__(self) -> str:
        when = "" if self.period is None else f", period {self.period}"
        amount = f"{self.amount:,.3f}".rstrip("0").rstrip(".")
        if self.amount < 0.001:
            amount = f"{self.amount:.2g}"
        return f"{self.node}{when}: {self.rule}: off by {amount} {self.unit}".rstrip()
