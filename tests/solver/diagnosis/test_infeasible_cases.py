"""A field with no plan says why."""

import re

import pytest
from support import CASES, ONE_WELL

import shalewater as sw


def reasons(file, **options):
    with pytest.raises(sw.InfeasibleError) as caught:
        sw.solve(sw.load(CASES / file, **options))
    return " ".join(caught.value.reasons)


def test_too_little_disposal_points_at_the_capacity(cli):
    run = cli("solve", ONE_WELL, "--scenario", "too_little_disposal")
    assert run.code == 3
    # Started in week 1, the well returns 2,940 m³, and four weeks can take 2,000.
    assert re.search(r"injection: capacity falls short by 940 m3.*, in periods? \d", run.err)


def test_too_few_tanks_are_named():
    said = reasons("one_well.yaml", overrides={"nodes.frac_tank.max_tanks": 4})
    assert re.search(r"frac_tank: room falls short by 60 m3, in period \d.*\(4\)", said)


def test_a_quality_limit_is_named():
    said = reasons(
        "one_well.yaml",
        overrides={"nodes.river.quality.tds": 800, "nodes.pad.max_quality.tds": 500},
    )
    assert "pad: max_quality of tds is missed by up to 300 mg/L" in said


def test_too_few_crew_weeks_and_a_short_horizon_are_said_as_such():
    said = reasons("crews.yaml", overrides={"horizon.periods": 7, "gas_price": 0.1})
    assert re.search("too few crew-weeks: .* need 6 in periods 1 to 5, and the crews have 5", said)
    assert "horizon" in said
    assert "no crews" in reasons("crews.yaml", overrides={"crews": {}})


def test_rules_of_the_schedule_that_clash_are_named():
    pins = {"nodes.north.wells.n1.start": 4, "nodes.north.wells.n2.start": 1}
    assert re.search(
        "in_order.* without n", reasons("crews.yaml", scenario="in_order", overrides=pins)
    )
