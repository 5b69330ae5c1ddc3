"""When no plan exists, the reason says what would have to be shut in, if that would help."""

import re
import time

import pytest
from producers import QUICK, RUNNING, lease, pad

import shalewater
from shalewater import plugin as sw
from shalewater.model import shut_ins
from shalewater.workbench.changes import Changes
from shalewater.workbench.pricing import Pricer


def without_key(document):
    return shalewater.load(document, overrides={"nodes.pad.shut_in": None}).to_dict()


def advice(field):
    """Return the lines from the one that offers to shut in, or none."""
    with pytest.raises(shalewater.InfeasibleError) as caught:
        shalewater.solve(field, **QUICK)
    reasons = caught.value.reasons
    first = next((at for at, line in enumerate(reasons) if "shut in" in line), len(reasons))
    assert first > 0, "the limits are still named"
    return list(reasons[first:])


def water_shut_in(plan):
    rows = plan.to_dict()["series"]
    return sum(sum(row["values"]) for row in rows if row["name"] == "water shut in")


def test_the_key_is_named_with_the_least_water_in_the_user_s_units_and_dates():
    document = without_key(lease()) | {"display_units": "field"}
    document["horizon"]["start"] = "2027-01-04"
    heading, line = advice(document)
    assert "251.6 bbl of water shut in, about the least" in heading
    assert line.startswith(
        "pad: add `shut_in`, to hold back 251.6 bbl of water (with 25.16 bbl of oil)"
    )
    assert "2027" in line


def test_a_share_that_is_too_small_is_named_before_a_node_with_no_key():
    document = lease(shut_in={"max_share": 0.1}, volume=[50, 70])
    document["nodes"]["other"] = {"type": "produced_water", "volume": 20}
    document["arcs"].append({"from": "other", "to": "swd"})
    (_, line) = advice(document)
    assert line.startswith("pad: raise `shut_in.max_share`, to hold back 30 m3")
    assert line.endswith("a share of 0.43 will do")


def test_a_node_is_left_as_it_is_if_the_others_can_make_up_for_it():
    """140 m³ must be held back, and each of three leases may hold 40."""
    document = lease(shut_in={"max_share": 0.4})
    leases = dict.fromkeys("abc", document["nodes"]["pad"])
    document["nodes"] = leases | {"swd": {"type": "disposal", "capacity": [300, 160]}}
    document["arcs"] = [{"from": list(leases), "to": "swd"}]
    _, raised, rest = advice(document)
    assert raised.startswith("a: raise `shut_in.max_share`")
    assert rest.startswith("(the rest is held back at b")


@pytest.mark.parametrize("most_parts", [shut_ins.MOST_PARTS, 0])
def test_adding_the_keys_that_are_named_gives_a_plan_with_that_much_shut_in(
    monkeypatch, most_parts
):
    monkeypatch.setattr(shut_ins, "MOST_PARTS", most_parts)
    heading, *lines = advice(shalewater.load(RUNNING, scenario="curtailed"))
    assert lines[0].startswith("old_wells: add `shut_in`")
    keys = {f"nodes.{line.partition(':')[0]}.shut_in": {} for line in lines}
    plan = shalewater.solve(shalewater.load(RUNNING, scenario="curtailed", overrides=keys), **QUICK)
    least = float(re.search(r"with ([\d,.]+) m3", heading)[1].replace(",", ""))
    assert water_shut_in(plan) == pytest.approx(least, rel=0.01)


@pytest.mark.parametrize("wet", [True, False])
def test_a_takeaway_limit_that_choking_would_meet_gets_the_advice(wet):
    document = without_key(pad())
    document["rules"] = {"takeaway": {"type": "limit", "series": "gas", "at_most": 700}}
    del document["nodes"]["swd"]["capacity"]
    for well in document["nodes"]["pad"]["wells"].values():
        well |= {"gas": [500, 300]} | ({} if wet else {"flowback": [], "quality": {}})
    assert re.match(r"pad: add `shut_in`.* 300 m3 of gas", advice(document)[1])


def test_there_is_no_advice_where_shutting_in_would_not_help_or_is_refused():
    thirsty = without_key(pad())
    thirsty["nodes"]["river"]["capacity"] = 1
    assert not advice(thirsty)
    bound_to_take = without_key(lease())
    bound_to_take["nodes"]["pad"]["optional"] = True
    rule = {"type": "limit", "series": "oil", "at_most": 5}
    assert not advice(bound_to_take | {"rules": {"takeaway": rule}})


def test_a_model_that_was_changed_gets_no_advice_from_one_that_was_not():
    model = shalewater.build(without_key(lease()))
    assert advice(model)
    assert model.pyomo
    assert not advice(model)


class Spring(sw.Unit):
    type = "spring"
    outlets = {"out": sw.PURE}
    absorbs = False
    choke = sw.Optional(sw.Group(sw.ShutInKeys, "Lets the plan hold it back"))

    def build(self, node):
        shut_in = self.choke and node.shut_in(self.choke)
        held = {t: 100 * shut_in.share(t) if shut_in else 0 for t in node.periods}
        if shut_in:
            shut_in.defer("water", held)
        for t in node.periods:
            node.gain("spring water", t, water := sw.Stream(100 - held[t]))
            node.send("out", t, water)


def test_a_third_party_s_unit_is_told_to_take_the_key(register):
    register(Spring)
    document = lease()
    document["nodes"]["pad"] = {"type": "spring"}
    assert advice(document)[1] == "pad: add `choke`, to hold back 40 m3 of water, in period 2"


def test_the_workbench_says_what_the_schedule_in_hand_would_have_to_shut_in():
    """A start in week 1 would hold back 10 m³, and the one in week 2 holds back 20 + 40."""
    document = without_key(pad())
    document["nodes"]["swd"]["capacity"] = [0, 90, 80, 10]
    roomy = {"nodes.swd.capacity": None, "nodes.pad.wells.a.start": 2}
    plan = shalewater.solve(shalewater.load(document, overrides=roomy), **QUICK)
    with pytest.raises(
        shalewater.NoPlanError, match=r"cannot be planned.*add `shut_in`, to hold back 60 m3"
    ):
        Pricer(shalewater.load(document)).price(plan, Changes(), time.monotonic(), "")


def test_the_nodes_beyond_the_first_few_are_named_in_one_line():
    document = without_key(lease())
    leases = {f"lease{n}": document["nodes"]["pad"] for n in range(10)}
    document["nodes"] = leases | {"swd": {"type": "disposal", "capacity": 0}}
    document["arcs"] = [{"from": "lease*", "to": "swd"}]
    assert advice(document)[-1] == "and likewise at 2 more nodes: lease8, lease9"
