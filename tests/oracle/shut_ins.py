"""The shares that a plan holds back, and when the part that is recovered comes."""

from oracle.document import Job, at
from oracle.ledger import Ledger

SHARE_TOLERANCE = 1e-6  # as a plan rounds a share


def rows_holding(node: str, wells, period: int, share: float) -> list[dict]:
    return [{"node": node, "well": well, "period": period, "share": share} for well in wells]


class ShutIns:
    """Making one checks the plan's rows. A lease's one well is `None`."""

    def __init__(self, document: dict, jobs: list[Job], rows: list[dict], ledger: Ledger):
        self.nodes, self.horizon = document["nodes"], document["horizon"]["periods"]
        self.shares = {}  # by node, well and period
        for row in rows:
            self.read(row, ledger)
        for job in jobs:
            for period in range(1, self.horizon + 1):
                shares = [self.share(job.pad, well, period) for well in job.wells]
                alike = max(shares) - min(shares) <= SHARE_TOLERANCE
                ledger.require(alike, f"{job}: its wells' shares differ in period {period}")

    def read(self, row: dict, ledger: Ledger):
        name, well, period = key = row["node"], row["well"], row["period"]
        node = self.nodes.get(name, {})
        known = "shut_in" in node and well in node.get("wells", [None])
        if ledger.require(known and period in range(1, self.horizon + 1), f"cannot shut in: {row}"):
            most = at(node["shut_in"].get("max_share", 1), period)
            allowed = -SHARE_TOLERANCE <= row["share"] <= most + SHARE_TOLERANCE
            ledger.require(allowed, f"outside 0 to max_share: {row}")
            ledger.require(key not in self.shares, f"shut in twice: {row}")
            self.shares[key] = row["share"]

    def share(self, node: str, well: str | None, period: int) -> float:
        return self.shares.get((node, well, period), 0)

    def recovery(self, node: str, period: int) -> tuple[int, float]:
        """When what is held back in a period comes, and the share of it that does."""
        terms = self.nodes[node].get("shut_in", {})
        return max(period + terms.get("after", 0), self.horizon + 1), terms.get("recovered", 0)
