"""Quick plans under a limit that many fleets share."""

from random import Random

import pytest
from planting import channel_for, compiled
from support import ROOT, stored_plan

import shalewater as sw
from shalewater import plugin
from shalewater.plan.decisions import to_point
from shalewater.solver.backends.highs import Highs, Status
from shalewater.solver.budget import Budget
from shalewater.solver.formulations.linear import LinearModel
from shalewater.solver.subproblem.round_and_repair import RoundAndRepair

PADS, PERIODS = 12, 26


def hose_field(limit, terms):
    """A synthetic field whose pads each need water in two spells, by hose or by truck."""
    rng, nodes, arcs = Random(0), {"river": {"type": "source"}}, []
    for pad in (f"pad{number}" for number in range(PADS)):
        volume = [0] * PERIODS
        for start in rng.sample(range(PERIODS), 2):
            usual = rng.uniform(20, 160)
            for t in range(start, min(start + rng.randint(3, 8), PERIODS)):
                volume[t] = round(usual * rng.uniform(0.8, 1.2))
        nodes[pad] = {"type": "demand", "volume": volume}
        route = {"from": "river", "to": f"{pad}.fresh", "distance": rng.uniform(1, 5)}
        arcs += [route | {"mode": mode} for mode in ("hose", "truck")]
    hose = {"type": "layflat", "capacity": 100, "lease_cost": 10, "install_cost": 30, **terms}
    return {
        "format": 1,
        "horizon": {"periods": PERIODS},
        "transport": {"hose": hose, "truck": {"cost": 1}},
        "nodes": nodes,
        "arcs": arcs,
        "rules": {"ours": {"type": "limit", "series": "equipment", **limit}},
    }


def optimum(program):
    milp = Highs(LinearModel.of(program), mip_rel_gap=2e-3)
    assert milp.solve(Budget(60, counts_work=True)) is Status.OPTIMAL
    return milp.value


def quick_value(program, x, heuristic):
    plan = heuristic(RoundAndRepair(channel_for(program)), x, Budget(20, counts_work=True))
    return program.objective @ plan


@pytest.mark.parametrize(
    ("limit", "terms"),
    [
        ({"at_most": 3}, {}),
        ({"at_most": 1.5, "window": 4}, {}),
        ({"at_most": 2}, {"min_term": 4, "lead_time": 2}),
    ],
)
def test_rounding_gets_nearly_all_that_a_few_hoses_can_save(limit, terms):
    program = compiled(hose_field(limit, terms))
    trucked = optimum(compiled(hose_field({"at_most": 0}, terms)))
    saving = optimum(program) - trucked
    for heuristic in (RoundAndRepair.round_up, RoundAndRepair.plan):
        assert quick_value(program, program.zero_point(), heuristic) - trucked >= 0.98 * saving


def test_a_fleet_that_breaks_a_rule_of_another_kind_is_done_without(register):
    class Doubling(plugin.Rule):
        type = "doubling"

        def build(self, field):
            first, second = (field.total(field.series("equipment", t).values()) for t in (1, 2))
            field.require("doubles", 2, second == 2 * first, unit="")

    register(Doubling)
    document = hose_field({}, {}) | {
        "horizon": {"periods": 2},
        "rules": {"a": {"type": "doubling"}},
    }
    document["nodes"] = {
        "river": {"type": "source"},
        "pad0": {"type": "demand", "volume": [30, 60]},
    }
    document["arcs"] = [arc | {"distance": 1} for arc in document["arcs"][:2]]
    document["transport"]["hose"]["install_cost"] = 0
    program = compiled(document)
    assert quick_value(program, program.zero_point(), RoundAndRepair.round_up) == pytest.approx(-90)


def test_tanks_that_the_wells_cannot_do_without_are_shared_out():
    """The schedule needs nearly all 40. A MILP of its linearisation is bounded by 503,244 USD."""
    rule = {"type": "limit", "series": "equipment", "nodes": ["*_tank"], "at_most": 40}
    study = ROOT / "superstructures" / "marcellus.yaml"
    program = compiled(sw.load(study, overrides={"rules.ours": rule}))
    x, *_ = to_point(program, stored_plan("marcellus_case5"))
    assert quick_value(program, x, RoundAndRepair.plan) >= 0.95 * 503_244
