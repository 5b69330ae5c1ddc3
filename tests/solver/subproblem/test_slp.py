"""Successive linear programming, with the counts fixed."""

import pytest
from planting import compiled

from shalewater.solver.budget import Budget
from shalewater.solver.subproblem.slp import TrustRegionSlp


@pytest.mark.parametrize(("excess", "feasible"), [(5e-6, True), (1, False)])
def test_a_tank_that_is_short_by_a_trace_still_gives_a_plan(excess, feasible):
    nodes = {
        "pad": {"type": "produced_water", "volume": 100 + excess},
        "tank": {"type": "frac_tank", "tank_volume": 100, "max_tanks": 2, "surge_days": 7},
        "well": {"type": "disposal", "cost": 1},
    }
    arcs = [{"from": "pad", "to": "tank"}, {"from": "tank", "to": "well"}]
    program = compiled({"format": 1, "horizon": {"periods": 1}, "nodes": nodes, "arcs": arcs})
    slp, x = TrustRegionSlp(program), program.zero_point()
    x[slp.integers] = 1
    counts = x[slp.integers]
    assert slp.solve(x, counts, counts, Budget(1, counts_work=True), steps=3)[1] is feasible
