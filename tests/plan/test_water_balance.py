"""Plans that must not hold, water that must not vanish, and the account given of all of it."""

from random import Random

import pyomo.core as pyo
import pytest
import yaml
from oracle.simulation import simulate
from support import DATA, read_json

import shalewater
from shalewater.api import compile_field, reprice
from shalewater.plan.plan import results_of
from shalewater.plan.verify import PlanCheck
from shalewater.solver.budget import Budget
from shalewater.solver.subproblem.circulation import without_circulation


def field(text, periods=1):
    return {"format": 1, "horizon": {"periods": periods}, **yaml.safe_load(text)}


def plan(*flows, **more):
    """Each flow is its two ends, and its volume in each period."""
    rows = [
        {"from": tail, "to": head, "period": t, "volume": volume}
        for tail, head, *volumes in flows
        for t, volume in enumerate(volumes, 1)
    ]
    return {"schedule": [], "equipment": [], "flows": rows, **more}


def broken(document, rows):
    return [each.rule for each in shalewater.verify(document, rows).violations]


def solved(document, **loading):
    return shalewater.solve(shalewater.load(document, **loading), workers=1, time_limit=30)


def described(document, rows):
    return results_of(reprice(shalewater.load(document), shalewater.read_plan(rows)))


FARM = """
nodes:
  pad: {type: produced_water, volume: 1000}
  farm: {type: beneficial_reuse, credit: 5, min_delivery: 5000, capacity: 1.0e+9}
  well: {type: disposal, cost: 10}
arcs: [{from: pad, to: [farm, well]}]
"""


def test_a_millionth_of_a_choice_opens_no_capacity():
    choice = [{"node": "farm", "name": "delivering", "period": 1, "value": 1e-6}]
    assert broken(field(FARM), plan(("pad", "farm", 1000), variables=choice)) == ["capacity"]
    assert broken(field(FARM), plan(("pad", "well", 1000), variables=choice)) == []


def test_a_large_constant_does_not_widen_a_rule_in_other_units():
    model = shalewater.build(field(FARM.replace("5000", "500")))
    farm = model.pyomo.node["farm"]
    chosen, flow = farm.component("own delivering")[1], model.pyomo.arc["pad.out -> farm.in"].flow
    farm.permit = pyo.Constraint(expr=flow[1] <= 600 + 1e9 * (1 - chosen))
    choice = [{"node": "farm", "name": "delivering", "period": 1, "value": 1}]
    for volume, rules in ((600, []), (601, ["permit"])):
        rows = plan(("pad", "farm", volume), ("pad", "well", 1000 - volume), variables=choice)
        assert broken(model, rows) == rules


@pytest.mark.parametrize(
    ("tds", "brine", "limit", "rule"),
    [
        (0, 0, {}, "water in brine for its barium"),
        (0, 0.01, {}, "water in brine for its barium"),
        (10, 0, {}, "balance of barium"),
        (10, 0.0005, {"barium": 1000}, "max_quality of barium"),
        (10, 0.005, {}, None),
    ],
)
def test_brine_keeps_its_solutes(tds, brine, limit, rule):
    document = field(f"""
    components: [tds, barium]
    nodes:
      pad: {{type: produced_water, volume: 100, quality: {{tds: {tds}, barium: 50}}}}
      river: {{type: source}}
      still: {{type: msmd, unit_capacity: 100, brine_tds: 200000}}
      creek: {{type: discharge}}
      well: {{type: disposal, max_quality: {limit}}}
    arcs: [{{from: [pad, river], to: still}}, {{from: still.distillate, to: creek}},
           {{from: still.brine, to: well}}]
    """)
    flows = [("pad", "still", 100), ("still.distillate", "creek", 100)]
    fleet = [{"node": "still", "period": 1, "count": 1}]
    found = broken(document, plan(*flows, ("still.brine", "well", brine), equipment=fleet))
    assert rule in found if rule else not found


def loop(water=0, cost=0.1, credit=1, rules=None):
    return field(f"""
    nodes:
      pad: {{type: produced_water, volume: {water}}}
      hub: {{type: junction}}
      pond: {{type: storage, capacity: 0, cost: {cost}, credit: {credit}}}
      well: {{type: disposal}}
    rules: {rules or {}}
    arcs: [{{from: [pad, pond], to: hub}}, {{from: hub, to: [pond, well]}}]
    """)


ROUND = (("hub", "pond", 500), ("pond", "hub", 500))
DRY = "water circles a loop that holds none"


def test_a_dry_loop_passes_only_if_nothing_rests_on_it():
    owed = {"owed": {"type": "intake", "node": "pond", "at_least": 100}}
    assert DRY in broken(loop(), plan(*ROUND))
    assert broken(loop(cost=1, rules=owed), plan(*ROUND)) == [DRY]
    assert broken(loop(cost=1), plan(*ROUND)) == []


@pytest.mark.parametrize("water", [0, 10])
def test_a_loop_earns_only_on_the_water_that_it_has(water):
    best = solved(loop(water))
    assert (best.status, best.value) == ("optimal", pytest.approx(0.9 * water))


@pytest.mark.parametrize("seed", range(8))
def test_needless_circulation_goes_and_the_value_stays(seed):
    rng = Random(seed)
    water, extra, toll = rng.randint(10, 90), rng.randint(100, 900), seed % 2
    document = loop(water, cost=1, credit=1 + toll)
    document["nodes"]["pad"]["quality"] = {"tds": rng.randint(1, 9999)}
    # Where the pond pays, one pass through it is worth keeping.
    extra = water if toll else extra
    rows = plan(("pad", "hub", water), ("hub", "well", water), *((*e[:2], extra) for e in ROUND))
    given = PlanCheck(compile_field(document)[1], rows)
    calm = without_circulation(given, Budget(10))
    assert simulate(shalewater.load(document).to_dict(), calm.rows).faults == []
    assert calm.verdict.objective == given.verdict.objective
    assert sum(row["volume"] for row in calm.rows["flows"]) == pytest.approx(water * (2 + 2 * toll))


RECYCLE = """
nodes:
  pad: {type: produced_water, volume: 100, quality: {tds: 1000}}
  hub: {type: junction}
  plant: {type: treatment, recovery: 1, removal: {tds: 0.5}}
  creek: {type: discharge, max_quality: {tds: 250}}
arcs: [{from: [pad, plant.treated], to: hub}, {from: hub, to: [plant, creek]}]
"""


def test_a_recycle_that_a_limit_needs_stays():
    rows = plan(
        ("pad", "hub", 100),
        ("hub", "creek", 100),
        ("hub", "plant", 600),
        ("plant.treated", "hub", 600),
    )
    calm = without_circulation(PlanCheck(compile_field(field(RECYCLE))[1], rows), Budget(10))
    assert calm.verdict.holds
    assert max(row["volume"] for row in calm.rows["flows"]) == pytest.approx(600, abs=0.1)


POND = """
nodes:
  pond: {type: storage, initial_level: 5000, sizes: {small: {capacity: 10}, big: {capacity: 6000}}}
  frac: {type: demand, volume: 5000}
arcs: [{from: pond, to: frac.fresh}]
"""


def test_a_pond_needs_no_size_for_water_that_leaves_in_the_first_period():
    for sizes in ([], ["small"], ["big"]):
        rows = plan(
            ("pond", "frac.fresh", 5000), built=[{"node": "pond", "size": s} for s in sizes]
        )
        assert broken(field(POND), rows) == []
        assert not simulate(shalewater.load(field(POND)).to_dict(), rows).faults
    (warning,) = shalewater.load(field(POND)).warnings
    assert "initial_level: is more than its capacity" in str(warning)
    assert not shalewater.load(field(POND), overrides={"nodes.pond.capacity": 5000}).warnings


@pytest.mark.parametrize("room", [10, 6000])
def test_offering_a_size_to_an_overfull_pond_does_not_make_the_optimum_worse(room):
    pond = {"type": "storage", "capacity": 100, "initial_level": 5000}
    pond["sizes"] = {"one": {"capacity": room, "capital": 777}}
    nodes = {"pond": pond, "swd": {"type": "disposal", "cost": 1}}
    document = {"format": 1, "horizon": {"periods": 2}, "nodes": nodes}
    assert solved(document | {"arcs": [{"from": "pond", "to": "swd"}]}).value == -5000


PLANT = """
nodes:
  pad: {type: produced_water, volume: 1000}
  ro: {type: treatment, recovery: 0.4}
  well: {type: disposal}
  river: {type: discharge}
arcs: [{from: pad, to: ro}, {from: ro.treated, to: river}, {from: ro.residual, to: well}]
"""
OTHER_ARCS = [{"from": "pad", "to": "ro"}, {"from": "ro.treated", "to": "river"}]


@pytest.mark.parametrize(
    ("scenario", "free"),
    [
        ({"disable": ["well"]}, False),
        ({"disable": ["well.in"]}, False),
        ({"set": {"arcs": OTHER_ARCS}}, False),
        ({"disable": ["ro.residual", "well"]}, True),
    ],
)
def test_a_shut_outlet_is_no_free_way_out(scenario, free):
    changed = shalewater.load(field(PLANT) | {"scenarios": {"it": scenario}}, scenario="it")
    rows = plan(("pad", "ro", 1000), ("ro.treated", "river", 400))
    for each in (changed, changed.to_dict()):
        assert broken(each, rows) == ["balance of residual"] * (not free)
    assert (not simulate(changed.to_dict(), rows).faults) == free


def test_shut_names_an_outlet():
    with pytest.raises(shalewater.InputError, match=r"no outlet 'ro\.residue'"):
        shalewater.load(field(PLANT) | {"shut": ["ro.residue"]})


FILTER = """
nodes:
  pad: {type: produced_water, volume: 1000}
  pond: {type: storage, initial_level: 200, end: free}
  filter: {type: pretreatment, recovery: 0.9, sludge_cost: 7}
  well: {type: disposal}
arcs: [{from: [pad, filter.reuse], to: pond}, {from: [pond, filter.reuse], to: well},
       {from: pond, to: filter}]
"""


def test_sludge_is_priced_and_counted_and_a_dump_is_named():
    rows = plan(("pad", "pond", 1000), ("pond", "filter", 9000), ("filter.reuse", "pond", 8100))
    results = described(field(FILTER), rows)
    assert results.objective["value"] == pytest.approx(-6300)
    entered, ended = results.balance()
    assert entered == pytest.approx({"produced water": 1000, "in store at the start": 200})
    assert ended == pytest.approx({"sludge": 900, "in store at the end": 300})
    assert [each.partition(".")[0] for each in results.warnings] == [
        "filter: a loop serves as a dump"
    ]
    once = plan(("pad", "pond", 1000), ("pond", "filter", 1000), ("filter.reuse", "well", 900))
    assert described(field(FILTER), once).warnings == []


def test_salt_that_has_no_way_out_of_a_loop_is_named():
    document = field(
        """
    components: [tds]
    nodes:
      brine: {type: produced_water, volume: 1000, quality: {tds: 50000}}
      plant: {type: treatment, recovery: 0.8, removal: {tds: 1}}
      pool: {type: junction}
      river: {type: discharge, price: 1}
      well: {type: disposal, cost: 20}
    arcs: [{from: [brine, plant.residual], to: pool}, {from: pool, to: plant},
           {from: plant.residual, to: well}, {from: plant.treated, to: river}]
    """
    )
    assert (
        results_of(solved(document)).warnings[0].startswith("tds builds up to more than 1,000,000")
    )
    # A feed of 70,000 mg/L leaves a brine of 350,000, so a seventh of the water must go with it.
    purged = solved(document, overrides={"nodes.plant.max_quality.tds": 70_000})
    assert purged.objective.value == pytest.approx(1000 * (6 - 20) / 7, abs=0.5)
    assert results_of(purged).warnings == []


@pytest.mark.parametrize("path", sorted((DATA / "released").glob("*/*plan*.json")))
def test_a_released_plan_has_a_closed_balance(path):
    entered, ended = results_of(shalewater.read_plan(read_json(path))).balance()
    assert sum(entered.values()) == pytest.approx(sum(ended.values()), abs=0.1)
    assert entered
    assert not [name for name in entered | ended if "not declared" in name]


def test_only_flowback_counts_as_flowback_reused():
    document = field(
        """
    crews: {crew: {}}
    nodes:
      pad: {type: wellpad, wells: {w: {water_demand: 100, frac_time: 1, flowback: [100]}}}
      bought: {type: source}
      old: {type: produced_water, volume: [0, 0, 200]}
      pond: {type: storage, end: free}
      frac: {type: demand, volume: [0, 0, 100]}
    arcs: [{from: bought, to: [pad.impaired, pond]}, {from: [pad.flowback, old], to: pond},
           {from: pond, to: frac.impaired}]
    """,
        periods=3,
    )
    rows = plan(
        ("bought", "pad.impaired", 100),
        ("bought", "pond", 100),
        ("pad.flowback", "pond", 0, 100),
        ("old", "pond", 0, 0, 200),
        ("pond", "frac.impaired", 0, 0, 100),
        schedule=[{"node": "pad", "well": "w", "crew": "crew", "start": 1}],
    )
    reuse = described(document, rows).reuse
    assert reuse["flowback"] == pytest.approx((25, 100))
    assert reuse["produced water"] == pytest.approx((50, 200))
