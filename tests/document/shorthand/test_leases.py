"""Producing leases come from tables: volumes by month, or curves with a first production."""

import math
from datetime import date
from itertools import pairwise

import pandas as pd
import pytest
import yaml
from jsonschema import Draft202012Validator

import shalewater as sw
from shalewater.document.load.editor_schema import superstructure_schema
from shalewater.measures.calendar import Calendar
from shalewater.plugin.registry import catalogue

BBL, MCF = 0.158987294928, 28.316846592
FIELD = """
format: 1
horizon: {periods: 8, start: 2027-01-04}
products: {oil: {price: 400}}
heat_content: 1.25
nodes:
  pit: {type: disposal}
arcs: [{from: "*.out", to: pit}]
"""
MONTHLY = """Lease,Month,Water (bbl),Oil (bbl),Gas (Mcf)
a,2027-02,5600,560,280
b,2027-01,620,62,-
a,2026-12,,,
a,2027-01,3100,310,310
b,2027-02,560,56,-
"""
SERIES = {
    "table": "rows.csv",
    "columns": {"Lease": "name", "Water": "volume"},
    "nodes": {"type": "produced_water"},
}


@pytest.fixture
def load(tmp_path):
    def loader(changes, **files):
        for name, text in files.items():
            (tmp_path / f"{name}.csv").write_text(text, "utf-8")
        (tmp_path / "field.yaml").write_text(FIELD, "utf-8")
        return sw.load(tmp_path / "field.yaml", overrides=changes)

    return loader


def node(field, name="a"):
    return field.to_dict()["nodes"][name]


def weeks(january, february, unit=BBL):
    """The horizon's weeks, from a daily rate for each month."""
    return pytest.approx([7 * unit * january] * 4 + [7 * unit * february] * 4)


def test_monthly_volumes_are_shared_by_day_among_the_weeks(load):
    field = load({"tables.series": SERIES}, rows=MONTHLY)
    assert not field.warnings
    assert node(field)["volume"] == weeks(100, 200)
    assert node(field)["production"]["oil"] == weeks(10, 20)
    assert node(field)["gas"] == weeks(10, 10, MCF)
    assert node(field, "b")["volume"] == weeks(20, 20)
    assert "gas" not in node(field, "b")


@pytest.mark.parametrize(
    ("header", "january", "february"),
    [("Gas (MMBtu)", 387.5, 700), ("Gas (MMBtu/d)", 12.5, 25), ("gas_mcfd", 10, 20)],
)
def test_gas_is_read_by_volume_or_by_heat(load, header, january, february):
    rows = f"Lease,Month,Water (bbl),{header}\na,2027-01,1,{january}\na,2027-02,1,{february}\n"
    assert node(load({"tables.series": SERIES}, rows=rows))["gas"] == weeks(10, 20, MCF)


@pytest.mark.parametrize(("unit", "amount"), [("bbl", 280), ("bbl/d", 10)])
def test_nothing_flows_before_a_lease_s_first_row_or_after_its_last(load, unit, amount):
    rows = f"Lease,Month,Water ({unit})\nold,2026-11,9\nold,2026-12,9\nnew,2027-02,{amount}\n"
    field = load({"tables.series": {**SERIES, "hold_last": True}}, rows=rows)
    assert node(field, "old")["volume"] == weeks(0, 0)
    assert node(field, "new")["volume"] == weeks(0, 10)
    assert ["taken to be 0" in each.cause for each in field.warnings] == [True, True]


def test_a_rate_runs_for_the_days_produced(load):
    rows = "Well,Year,Month,BWPD,Days on\na,2027,1,200,15.5\na,2027,2,100,28\n"
    read = {"name": "Well", "volume": {"column": "BWPD", "unit": "bbl/d"}}
    table = {"table": "rows.csv", "nodes": SERIES["nodes"], "read": read}
    read["days_produced"] = "Days on"
    assert node(load({"tables.series": table}, rows=rows))["volume"] == weeks(100, 100)


def test_the_yaml_wins_over_a_row_and_a_row_over_a_template(load):
    changes = {
        "templates.lease": {"type": "produced_water", "volume": {"curve": [1]}, "royalty": "20 %"},
        "tables.nodes": {"table": "list.csv", "template": "lease", "where": {"name": "a"}},
        "tables.series": {"table": "rows.csv", "columns": SERIES["columns"]},
        "nodes.a.gas": 5,
    }
    field = load(changes, rows=MONTHLY, list="name,royalty\na,-\nb,-\n")
    assert (node(field)["gas"], node(field)["royalty"]) == (5, 0.2)
    assert node(field)["volume"] == weeks(100, 200)
    assert "b" not in field.to_dict()["nodes"]


def test_a_table_fills_the_node_of_a_site():
    rows = pd.DataFrame({"name": "north_lease", "period": range(8, 0, -1), "volume": range(8)})
    document = yaml.safe_load(FIELD) | {"tables": {"series": {"table": rows}}}
    document["sites"] = {"battery": {"nodes": {"lease": {"type": "produced_water"}}}}
    document["nodes"]["north"] = {"site": "battery"}
    assert node(sw.load(document), "north_lease")["volume"] == list(range(7, -1, -1))


def test_a_wide_table_has_a_column_for_each_lease(load):
    lease = {"type": "produced_water", "volume": {"table": "rows.csv", "column": "b"}}
    field = load({"nodes.b": lease}, rows="Month,a (bbl),b (bbl)\n2027-01,1,310\n2027-02,1,560\n")
    assert node(field, "b")["volume"] == weeks(10, 20)


def test_the_most_that_may_be_shut_in_is_a_percentage_or_a_dated_table(load):
    rows = "Lease,Month,Water (bbl),shut_in.max_share (%)\n"
    rows += "a,2027-01,1,25\na,2027-02,1,100\nb,2027-01,1,-\nb,2027-02,1,-\n"
    dated = {"table": "most.csv", "column": "Most"}
    lease = {"type": "produced_water", "volume": 1, "shut_in": {"max_share": "40 %"}}
    changes = {"tables.series": SERIES, "nodes.b.shut_in": {"max_share": dated}, "nodes.c": lease}
    most = "From,To,Most\n2027-01-01,2027-01-31,0%\n2027-02-01,2027-03-31,50%\n"
    field = load(changes, rows=rows, most=most)
    shares = [node(field, name)["shut_in"]["max_share"] for name in "abc"]
    assert shares == [[0.25] * 4 + [1] * 4, [0] * 4 + [0.5] * 4, 0.4]


@pytest.mark.parametrize(
    ("change", "options", "words"),
    [
        (("5600", "n/a"), {}, ["csv:2 (column C)", "n/a"]),
        (("5600", "about 5600"), {}, ["csv:2 (column C)", "about"]),
        (("5600", "-5"), {}, ["csv:2 (column C)"]),
        (("5600", ""), {}, ["csv:2 (column C)", "blank"]),
        (("a,2026-12", "a,2027-01"), {}, ["csv:5 (column B)", "repeated"]),
        (("a,2026-12", "a,soon"), {}, ["csv:4 (column B)", "not a date"]),
        (("2027-02", "2026-11"), {}, ["the rows cover", "hold_last"]),
        (("Month", "Note"), {"ignore": "Note"}, ["a column of dates"]),
        (("", ""), {"columns": {"Lease": "name"}}, ["'Water (bbl)'", "`volume`"]),
        (("b,", "pit,"), {}, ["csv:3", "unknown key 'volume'"]),
        (("b,", "pitt,"), {"nodes": None}, ["csv:3", "no node 'pitt'", "'pit'"]),
        (("Water (bbl)", "Water (USD)"), {}, ["(column C)", "USD"]),
    ],
)
def test_a_fault_in_a_table_of_volumes_names_its_cell(load, change, options, words):
    table = {key: value for key, value in (SERIES | options).items() if value}
    with pytest.raises(sw.InputError) as caught:
        load({"tables.series": table}, rows=MONTHLY.replace(*change))
    assert [word for word in words if word not in str(caught.value)] == []


def test_two_tables_may_not_give_one_series(load):
    with pytest.raises(sw.InputError, match="'a' has its `volume` already"):
        load({"tables.series": [SERIES, SERIES]}, rows=MONTHLY)


def harmonic(first, start, end):
    """The m3 between two days, of 100 bbl/day that decline at a nominal 2 a year with b = 1."""
    early, late = (max((day - first).days, 0) * 2 / 365.25 for day in (start, end))
    return 100 * BBL * 365.25 / 2 * math.log((1 + late) / (1 + early))


@pytest.mark.parametrize("first", [date(2019, 5, 17), date(2027, 1, 4), date(2027, 2, 10)])
@pytest.mark.parametrize("step", ["day", "week", "month"])
def test_a_decline_is_read_at_the_lease_s_true_age(load, first, step):
    decline = {"b": 1, "life": "30 years"}
    changes = {
        "horizon": {"periods": 60, "start": "2027-01-04", "step": step},
        "curves.oil": {"arps": {**decline, "decline": "2 /year"}},
        "templates.lease": {
            "type": "produced_water",
            "volume": {"arps": decline},
            "gas": {"curve": "oil"},
        },
        "tables.nodes": {"table": "list.csv", "template": "lease"},
        "tables.nodes.read": {
            "name": "Lease",
            "first_production": "Online",
            "volume.arps.initial": "qi",
            "volume.arps.decline": "Di",
            "volume.arps.b": "b factor",
            "gas.scale": "Gas",
        },
    }
    if step == "month":
        changes["horizon"]["days"] = "calendar"
    rows = "Lease,Online,qi (bbl/d),Di (%/year),b factor,Gas (MMBtu/d)\n"
    field = load(changes, list=f"{rows}a,{first:%d %b %Y},100,200,1,125\n")
    edges = Calendar.of(changes["horizon"]).edges(60)
    expected = [harmonic(first, *days) for days in pairwise(edges)]
    assert not field.warnings
    assert node(field)["volume"] == pytest.approx(expected, rel=1e-7)
    assert node(field)["gas"] == pytest.approx([each * MCF / BBL for each in expected], rel=1e-7)


def lease(first, **keys):
    return {"nodes.a": {"type": "produced_water", "first_production": first, **keys}}


def test_mean_months_age_a_lease_by_whole_rows_of_its_curve(load):
    horizon = {"horizon": {"periods": 4, "start": "2027-01-01", "step": "month"}}
    keys = {"volume": {"curve": [9, 8, 7, 6]}, "quality": {"tds": {"curve": [10, 20, 30]}}}
    found = node(load(horizon | lease("2026-12-01", **keys)))
    assert (found["volume"], found["quality"]["tds"]) == ([8, 7, 6, 0], [20, 30, 30, 30])


def test_a_steady_rate_begins_on_the_day_and_a_price_does_not_move(load):
    found = node(load(lease("2027-01-15", volume="10 m3/day", price=2)))
    assert (found["volume"], found["price"]) == ([0, 30, *[70] * 6], 2)


@pytest.mark.parametrize(
    ("first", "volume", "cause"),
    [
        ("2027-02-01", [1] * 8, "above 0 in period 1"),
        ("2020-01-01", {"values": [3, 2, 1], "step": "month"}, "has no dates"),
        ("2020-01-01", {"table": "ages.csv", "column": "water"}, "has no dates"),
        ("2020", 1, "must be a date"),
    ],
)
def test_what_may_contradict_the_first_production_is_refused(load, first, volume, cause):
    with pytest.raises(sw.InputError, match=cause):
        load(lease(first, volume=volume), ages="month,water\n1,3\n2,2\n3,1\n")


def test_a_curve_needs_a_first_production(load):
    volume = {"arps": {"initial": 1, "decline": 0.1, "life": "1 year"}}
    with pytest.raises(sw.InputError, match="give the node a `first_production`"):
        load({"nodes.a": {"type": "produced_water", "volume": volume}})


@pytest.mark.parametrize(
    ("first", "cause"), [("2072-01-01", "after the horizon"), ("1972-01-01", "ended by period 1")]
)
def test_a_lease_that_its_date_leaves_dry_draws_a_warning(load, first, cause):
    field = load(lease(first, volume={"arps": {"initial": 1, "decline": 0, "life": "30 years"}}))
    assert node(field)["volume"] == [0] * 8
    assert any(cause in each.cause for each in field.warnings)


@pytest.mark.parametrize(
    ("cells", "fault"),
    [
        ("2020-01-01,70", r"column D.*below 100 %"),
        ("2020-01-01,", r"column D.*is blank"),
        ("2020,70%", r"column C.*must be a date"),
        (",70%", r"first_production"),
    ],
)
def test_a_fault_in_a_table_of_declines_names_its_cell(load, cells, fault):
    rows = f"name,volume.arps.initial,First production,volume.arps.effective_decline\na,9,{cells}\n"
    template = {"type": "produced_water", "volume": {"arps": {"life": "30 years"}}}
    table = {"table": "list.csv", "template": "lease"}
    with pytest.raises(sw.InputError, match=rf"list.csv:2 .*{fault}"):
        load({"templates.lease": template, "tables.nodes": table}, list=rows)


def test_the_editor_s_schema_knows_both_shorthands():
    document = yaml.safe_load(FIELD.replace("2027-01-04", "'2027-01-04'"))
    document["tables"] = {"series": SERIES}
    document["nodes"]["a"] = lease("2020-01-01", volume={"curve": "water"})["nodes.a"]
    Draft202012Validator(superstructure_schema(catalogue())).validate(document)
