"""Why a plan shuts in, on cases in which the cause is plain on paper."""

import pytest
from planting import compiled

import shalewater
from shalewater.plan.curtailment import curtailment
from shalewater.plan.verify import PlanCheck
from shalewater.solver.budget import Budget
from shalewater.solver.diagnosis.sensitivity import analyse_sensitivity

CAPACITY = ("swd", "capacity")


def lease(oil=10, **keys):
    return {
        "type": "produced_water",
        "volume": 100,
        "production": {"oil": oil},
        "shut_in": {},
    } | keys


def field(leases=None, rules=None, **swd):
    """A lease earns 5 USD on each m³ of its water, which costs 1 to inject."""
    leases = leases or {"pad": lease()}
    return {
        "format": 1,
        "horizon": {"periods": 3},
        "gas_price": 0.1,
        "products": {"oil": {"price": 50}},
        "nodes": {**leases, "swd": {"type": "disposal", "cost": 1} | swd},
        "arcs": [{"from": name, "to": "swd"} for name in leases],
        "rules": rules or {},
    }


def solved(document):
    return shalewater.solve(document, work=1, workers=1, gap=1e-7).to_dict()


def by_node(rows):
    return {
        row["node"]: {
            tuple((each["node"], each["rule"]) for each in cause["limits"])
            or cause["reason"]: cause["periods"]
            for cause in row["causes"]
        }
        for row in rows
    }


def causes(document):
    return by_node(solved(document)["curtailment"])


def test_a_capacity_is_named_even_where_it_is_zero():
    plan = solved(field(capacity=[100, 60, 0]))
    assert by_node(plan["curtailment"]) == {"pad": {(CAPACITY,): [2, 3]}}
    assert plan["curtailment"][0]["cost"] == pytest.approx(14 * 50)


def test_a_lease_that_the_next_m3_would_not_reach_is_forced_too():
    found = causes(field({"wet": lease(oil=4), "dry": lease()}, capacity=[200, 200, 60]))
    assert found == {"wet": {(CAPACITY,): [3]}, "dry": {(CAPACITY,): [3]}}


def test_a_lease_that_does_not_pay_is_not_blamed_on_a_limit_that_binds():
    found = causes(field({"wet": lease(oil=1), "dry": lease()}, capacity=[200, 200, 60]))
    assert found == {"wet": {"does not pay": [1, 2, 3]}, "dry": {(CAPACITY,): [3]}}


def test_a_permit_with_a_window_is_named():
    permit = {"type": "limit", "series": "disposed", "at_most": [50, 50, 100], "window": 2}
    ((limits, periods),) = causes(field(rules={"permit": permit}))["pad"].items()
    assert [node for node, _ in limits] == ["permit"]
    assert set(periods) <= {1, 2}


def test_each_lease_has_its_own_limit():
    takeaway = {"type": "limit", "series": "gas", "at_most": [400, 1000, 1000]}
    leases = {"gassy": lease(gas=1000), "oily": lease()}
    found = causes(field(leases, {"takeaway": takeaway}, capacity=[200, 200, 150]))
    assert found["oily"] == {(CAPACITY,): [3]}
    assert [(limit[0], periods) for (limit,), periods in found["gassy"].items()] == [
        ("takeaway", [1])
    ]


@pytest.mark.parametrize("others", [{}, {"sweet": lease(quality={"tds": 1e4})}])
def test_a_quality_limit_is_named_even_if_nothing_passes_it(others):
    leases = {"salty": lease(quality={"tds": 2e5}), **others}
    found = causes(field(leases, max_quality={"tds": 5e4}))
    ((((node, rule),), periods),) = found.pop("salty").items()
    assert (node, "tds" in rule, periods, found) == ("swd", True, [1, 2, 3], {})


def test_limits_in_series_are_named_together_without_a_third_that_binds_elsewhere():
    document = field(capacity=[100, 60, 100])
    document["arcs"][0]["capacity"] = [100, 60, 100]
    document["nodes"] |= {"far": lease(), "far_swd": {"type": "disposal", "capacity": 50}}
    document["arcs"].append({"from": "far", "to": "far_swd"})
    ((limits, periods),) = causes(document)["pad"].items()
    assert (len(limits), CAPACITY in limits, periods) == (2, True, [2])
    assert not any("far" in node for node, _ in limits)


def test_an_outlet_that_is_not_built_yet_is_no_choice():
    document = field(sizes={"one": {"capacity": 500, "capital": 1, "lead_time": 1}})
    assert causes(document) == {"pad": {(CAPACITY,): [1]}}


def test_a_hose_that_has_not_come_yet_is_no_choice():
    document = field() | {
        "transport": {"hose": {"type": "layflat", "capacity": 500, "lead_time": 1}}
    }
    document["arcs"][0] |= {"mode": "hose", "distance": 1}
    assert causes(document) == {"pad": {"lacks an outlet": [1]}}


def test_no_cause_is_given_without_time_or_for_a_shut_in_that_is_not_needed():
    document = field(capacity=[100, 60, 100])
    plan, program = solved(document), compiled(document)

    def found(work):
        check = PlanCheck(program, plan)
        assert check.verdict
        analysis = analyse_sensitivity(check, Budget(work, counts_work=True))
        return by_node(curtailment(program, check.x, analysis.shut_in_causes))["pad"]

    assert found(0) == {"not settled": [2]}
    plan["shut_in"].append({"node": "pad", "period": 1, "share": 0.5})
    next(row for row in plan["flows"] if row["period"] == 1)["volume"] = 50
    assert found(5) == {(CAPACITY,): [2], "not settled": [1]}
