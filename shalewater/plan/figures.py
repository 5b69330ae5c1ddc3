"""A plan's headline figures, as every view of it gives them."""

from __future__ import annotations

from collections import defaultdict

from shalewater.plan.plan import Objective, Plan, data_of


def objective_rows(objective: Objective) -> list[tuple[str, float]]:
    rows = [
        ("Sustainability profit", objective.sustainability_profit),
        ("Economic profit", objective.economic_profit),
        ("Eco-cost", objective.eco_cost),
        ("Social profit", objective.social_profit),
    ]
    weighted = abs(objective.value - objective.sustainability_profit) > 0.005
    return [("Value, with the file's weights", objective.value), *rows] if weighted else rows


def term_totals(plan: Plan, kind: str) -> dict[str, float]:
    """USD by term, the largest first. `kind` is revenue, cost, eco_cost or social."""
    totals: dict[str, float] = defaultdict(float)
    for row in data_of(plan).get("terms", []):
        if row["kind"] == kind:
            totals[row["term"]] += row["amount"]
    return dict(sorted(totals.items(), key=lambda item: -item[1]))


def assurance(plan: Plan) -> str:
    """How good the plan is proved to be, in plain words."""
    if plan.bound is None or plan.gap is None:
        return "The plan holds. No bound was proved, so a better plan may exist."
    room = plan.bound - plan.value
    revenue = sum(term_totals(plan, "revenue").values())
    share = f", {room / revenue:.2%} of revenue" if revenue > 0 else ""
    proof = (
        f"No plan is worth more than the bound of {plan.bound:,.0f} USD, "
        f"which is {room:,.0f} USD more (a gap of {plan.gap:.2%}{share})."
    )
    if plan.status != "optimal":
        return f"The plan holds, but is not proved optimal. {proof}"
    if room < 0.5:
        return f"The plan is optimal: it meets the proved bound of {plan.bound:,.0f} USD."
    return f"The plan is optimal within the gap asked for. {proof}"
