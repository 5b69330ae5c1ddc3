"""The rules that a plan has broken so far, and the money that it has made."""

from oracle.document import discount

VOLUME_TOLERANCE = 0.02  # m³


class Ledger:
    """Faults and money are entered in `period`. It is 0 while the plan is being read."""

    def __init__(self, document: dict):
        self.document, self.period, self.faults = document, 0, []
        self.profit = self.eco_cost = self.social_profit = 0.0

    def pay(self, cost: float = 0, eco_cost: float = 0):
        factor = discount(self.document, self.period)
        self.profit -= cost * factor
        self.eco_cost += eco_cost * factor

    def earn(self, revenue: float = 0, social_profit: float = 0):
        factor = discount(self.document, self.period)
        self.profit += revenue * factor
        self.social_profit += social_profit * factor

    def objective(self) -> dict[str, float]:
        terms = {"economic": self.profit, "eco": -self.eco_cost, "social": self.social_profit}
        weights = self.document.get("objective", {})
        return {
            "value": sum(weights.get(key, 1) * term for key, term in terms.items()),
            "sustainability_profit": sum(terms.values()),
            "economic_profit": self.profit,
            "eco_cost": self.eco_cost,
            "social_profit": self.social_profit,
        }

    def require(self, holds: bool, fault: str) -> bool:
        if not holds:
            self.faults.append(f"period {self.period}: {fault}" if self.period else fault)
        return holds

    def at_most(self, name, what, value, limit):
        if not value <= limit + VOLUME_TOLERANCE:
            self.require(False, f"{name}: {what}: {value} > {limit}")

    def equal(self, name, what, value, due):
        if not abs(value - due) <= VOLUME_TOLERANCE:
            self.require(False, f"{name}: {what}: {value} != {due}")
