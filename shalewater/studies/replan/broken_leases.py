"""Find the equipment that an old plan is bound to, and that the new field lets go for nothing."""

from collections.abc import Collection, Iterator

from shalewater.errors import named_spans
from shalewater.plan.history import counts_by_fleet, fleet_pasts
from shalewater.program.data.leases import FleetPast, Lease
from shalewater.results.results import Results
from shalewater.results.types import PlanData


def broken_leases(old: PlanData, new: Results, fleets: Collection[str]) -> Iterator[str]:
    """Yield a warning for each such lease. `fleets` are those that the new field has."""
    planned, pasts = counts_by_fleet(old["equipment"]), fleet_pasts(new.data)
    ahead = new.periods[new.until :]
    for row in old.get("leases", []) if new.until else ():
        name, counts = row["node"], planned[row["node"]]
        past = pasts.get(name, FleetPast()) if name in fleets else FleetPast(counts)
        lease = Lease(int(row["min_term"]), int(row["lead_time"]), ahead[0], past)
        kept = new.fleets.get(name, [0] * len(new.periods))
        change = "shortens its min_term" if name in fleets else "no longer has it"
        if owed := [t for t in ahead if kept[t - 1] < lease.staying(t)]:
            yield (
                f"Equipment at {name} was hired to stay in {named_spans(new.step, owed)}, but the "
                f"field {change}; the value leaves out any rent that is still owed."
            )
        due = [t for t in ahead[: lease.lead_time] if counts.get(t, 0) > counts.get(t - 1, 0)]
        if due and name not in fleets:
            yield (
                f"Equipment for {name} was ordered to come in {named_spans(new.step, due)}, but "
                f"the field {change}; the value leaves out what that order costs."
            )
