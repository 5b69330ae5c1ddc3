"""Follow each hired item from the period in which it comes to the one in which it leaves."""

from collections import defaultdict, deque
from math import ceil

from oracle.ledger import Ledger


class Leases:
    def __init__(self, ledger: Ledger, past: dict):
        self.ledger, self.until = ledger, past.get("until", 0)
        self.due = {(row["node"], row["period"]): row["count"] for row in past.get("arriving", [])}
        self.came = defaultdict(deque)  # by fleet: when each item on site came, the oldest first

    def hold(self, name: str, terms: dict, count: float):
        """Bring or release items until `count` are on site. The past is not judged."""
        period, items = self.ledger.period, self.came[name]
        brought = max(round(count) - len(items), 0)
        items.extend([period] * brought)
        stays = [period - items.popleft() for _ in range(len(items) - max(round(count), 0))]
        if period <= self.until:
            return
        require, due = self.ledger.require, self.due.get((name, period), 0)
        require(all(stay >= terms.get("min_term", 0) for stay in stays), f"{name}: left too soon")
        require(brought >= due, f"{name}: what was on its way has not come")
        if period - self.until <= ceil(terms.get("lead_time", 0)):
            require(brought <= due, f"{name}: came too soon")
