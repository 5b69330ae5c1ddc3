"""The short file that reads the published tables gives the field that was made by hand."""

import csv

import pytest
from support import ROOT

import shalewater as sw

SHORT = ROOT / "benchmarks" / "fields" / "vaca_muerta.yaml"
DATA = ROOT.parent / "shared" / "vaca_muerta"

pytestmark = pytest.mark.skipif(not DATA.is_dir(), reason="the published tables are not here")


def wells(document):
    nodes = document["nodes"].items()
    return {
        (pad, name): well for pad, node in nodes for name, well in node.get("wells", {}).items()
    }


def routes(document):
    def name(end):
        hub, _, node = end.partition("_")
        return node + hub[-1] if hub.startswith("hub") else end

    return {
        (name(arc["from"]), name(arc["to"]), arc.get("mode"), arc.get("cost")): arc.get(
            "distance", 0
        )
        for arc in document["arcs"]
    }


def test_the_short_file_is_the_flat_one():
    field = sw.load(SHORT, scenario="history")
    short, flat = field.to_dict(), sw.load(DATA / "flat.yaml", scenario="history").to_dict()
    assert not field.warnings
    assert len(SHORT.read_text("utf-8").splitlines()) <= 80
    assert routes(short) == pytest.approx(routes(flat), abs=0.15)
    assert wells(short).keys() == wells(flat).keys()
    for key, well in wells(short).items():
        other = wells(flat)[key]
        assert well.pop("production")["oil"] == pytest.approx(
            other.pop("production")["oil"], abs=0.1
        )
        assert well.keys() == other.keys()
        for name, value in well.items():
            rounding = {"frac_time": 1e-3, "flowback": 0.1, "gas": 1, "water_demand": 1}.get(
                name, 0
            )
            assert value == pytest.approx(other[name], abs=rounding), (key, name)


def test_the_published_prices_are_those_of_the_horizon():
    flat = sw.load(SHORT, scenario="published_prices").to_dict()
    oil, gas = (
        dict(csv.reader((DATA / name).read_text("utf-8").splitlines()))
        for name in ("wti_weekly.csv", "henry_hub_monthly.csv")
    )
    assert flat["products"]["oil"]["price"][0] * 0.158987295 == pytest.approx(
        float(oil["2020-11-06"])
    )
    fifth_week = (float(gas["2020-11"]) + 6 * float(gas["2020-12"])) / 7
    assert flat["gas_price"][4] * 28.3168466 / 1.037 == pytest.approx(fifth_week)


@pytest.mark.parametrize("operator", ["VISTA", "SHELL"])
def test_another_operator_needs_only_another_filter(operator):
    where = {"operator": operator, "crew_days": {"blank": False}}
    field = sw.load(
        SHORT,
        overrides={
            "tables.wells.where": where,
            "horizon.start": "2019-06-03",
            "horizon.periods": 140,
        },
    )
    rows = csv.DictReader((DATA / "wells.csv").read_text("utf-8").splitlines())
    own = {(r["pad"], r["well_id"]) for r in rows if r["operator"] == operator and r["crew_days"]}
    assert wells(field.to_dict()).keys() == own
