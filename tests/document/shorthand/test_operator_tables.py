"""An operator's well list, volumes and prices are read as they are, and curves scale by well."""

import math
from datetime import date, timedelta

import pytest
import yaml
from jsonschema import Draft202012Validator

import shalewater as sw
from shalewater.document.load.editor_schema import superstructure_schema
from shalewater.plugin.registry import catalogue

BBL, MCF, MONTH = 0.158987294928, 28.316846592, 365.25 / 12
FIELD = """
format: 1
horizon: {periods: 8, start: 2027-01-04}
products: {oil: {price: 400}}
beyond: {water_cost: 1}
crews: {crew: {}}
nodes:
  river: {type: source}
  pit: {type: disposal}
  pad: {type: wellpad, wells: {w: {water_demand: 1, frac_time: 1}}}
arcs: [{from: river, to: "*.fresh"}, {from: "*.flowback", to: pit}]
"""
LIST = """API,Site,Owner,Note,Note,Lat,Lon,Water_bbl,Crew days,Frac date,Stages
1,A,Us,x,y,31.0,-102.0,1000,3.5,01/25/2027,40
2,A,us,x,y,31.2,-102.0,2000,7,02/03/2027,20
3,B,Them,x,y,32.0,-102.0,n/a,,12/01/2026,
4,C,Partner,x,y,33.0,-102.0,500,14,03/01/2027,10
"""
W = "nodes.pad.wells.w"


@pytest.fixture
def load(tmp_path):
    def loader(changes, **files):
        for name, text in files.items():
            (tmp_path / f"{name}.csv").write_text(text, "utf-8")
        (tmp_path / "field.yaml").write_text(FIELD, "utf-8")
        return sw.load(tmp_path / "field.yaml", overrides=changes)

    return loader


def well(field, pad="pad", name="w"):
    return field.to_dict()["nodes"][pad]["wells"][name]


def well_list(where, **read):
    keys = {"well": "API", "pad": "Site", "water_demand": "Water_bbl", "frac_time": "Crew days"}
    table = {"table": "list.csv", "pads": {"type": "wellpad"}, "where": where}
    return {"tables.wells": {**table, "read": keys | read}}


OURS = {"Owner": "Us"}


@pytest.mark.parametrize(
    ("where", "kept"),
    [
        (OURS, "12"),
        ({"Owner": ["Us", "Partner"]}, "124"),
        ({"Owner": {"not": "Them"}, "Stages": {"from": 10, "to": 20}}, "24"),
        ({"Crew days": {"blank": False}}, "124"),
        ({"Frac date": {"from": "2027-01-26", "to": "2027-02"}}, "2"),
    ],
)
def test_where_picks_the_wells_and_their_rows_of_volumes(load, where, kept):
    volumes = "well,age,gas\n1,1,5\n2,1,5\n3,1,n/a\n4,1,5\n"
    field = load(well_list(where) | {"tables.profiles": "v.csv"}, list=LIST, v=volumes)
    nodes = field.to_dict()["nodes"].values()
    assert "".join(name for node in nodes for name in node.get("wells", ())) == "w" + kept
    assert not field.warnings


def test_columns_give_a_batch_its_days_its_window_and_its_pad(load):
    read = {
        "batch": "Site",
        "latitude": "Lat",
        "longitude": "Lon",
        "start": {"column": "Frac date", "first_in": "Site"},
        "earliest": {"column": "Frac date", "first_in": "Site", "offset": "-6 weeks"},
        "latest": {"column": "Frac date", "offset": "1 month"},
    }
    field = load(well_list(OURS, **read), list=LIST)
    figures = {"water_demand": 2000 * BBL, "frac_time": 1, "batch": "A"}
    assert well(field, "A", "2") == pytest.approx(
        figures | {"start": 4, "earliest": 1, "latest": 9}
    )
    assert field.to_dict()["locations"]["A"] == {"latitude": 31.1, "longitude": -102}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            well_list({"Owner": "Partnr"}),
            "no row has 'Partnr' under 'Owner'; did you mean 'Partner'",
        ),
        (well_list({"Ownr": "Us"}), "no column 'ownr'; did you mean 'Owner'"),
        (well_list({"Frac date": {"from": 2027}}), "with a number"),
        (well_list(OURS, batch="Site", start="Frac date"), "first_in: pad"),
        (well_list(OURS, cost="Water_bbl"), "is in bbl, which cannot be converted to USD"),
        (well_list(OURS, erliest="Frac date"), "did you mean 'earliest'"),
        (well_list(OURS, start={"column": "Frac date", "offset": "6"}), "must be a time"),
        (well_list({"Owner": "Them"}), r"list.csv:4 \(column H\).*must be a number"),
    ],
)
def test_a_fault_in_reading_a_list_is_named(load, changes, message):
    with pytest.raises(sw.InputError, match=message):
        load(changes, list=LIST)


def test_a_unit_amid_a_header_is_asked_for(load):
    renamed = LIST.replace("Crew days", "Days on site")
    with pytest.raises(sw.InputError, match="may be in day; give its `unit`"):
        load(well_list(OURS, frac_time="Days on site"), list=renamed)
    field = load(well_list(OURS, frac_time={"column": "Days on site", "unit": "d"}), list=renamed)
    assert well(field, "A", "1")["frac_time"] == 0.5


def test_a_name_that_where_just_misses_draws_a_warning(load):
    field = load(well_list(OURS), list=LIST.replace(",us,", ",Us Inc.,"))
    assert "takes 'Us Inc.' for another name" in str(field.warnings)


def test_each_inlet_can_keep_its_nearest_outlet(load):
    rivers = {
        f"nodes.river{n}": {"type": "source", "at": {"latitude": n, "longitude": -102}}
        for n in (30, 34)
    }
    wells = well_list({"Owner": {"not": "Them"}}, latitude="Lat", longitude="Lon")
    arcs = [{"from": "river3*", "to": "?.fresh", "nearest_from": 1}]
    made = load(wells | rivers | {"arcs": arcs}, list=LIST).to_dict()["arcs"]
    assert [(a["from"], a["to"]) for a in made] == [("river30", "A.fresh"), ("river34", "C.fresh")]


MONTHLY = {
    "dates": "well,date,oil_bbl\nw,2020-02-01,100\nw,2020-01-01,300\n",
    "months' ends": "well,Date,Oil (bbl)\nw,31/01/2020,300\nw,29/02/2020,100\n",
    "months": "well,month,oil_Mbbl\nw,Jan 2020,0.3\nw,Feb 2020,0.1\n",
    "years and months": "well,Year,Month,oil_bbl\nw,2019,12,300\nw,2020,1,100\n",
    "any header": "well,Produced in,oil_bbl\nw,2019-12,300\nw,2020-01,100\n",
    "a count": "well,Month,oil bbl\nw,1,300\nw,2,100\n",
    "ages": "well,age (months),oil_bbl\nw,0,300\nw,1,100\n",
    "rates": f"well,month,oil_bbl_d\nw,1,{300 / MONTH}\nw,2,{100 / MONTH}\n",
}


@pytest.mark.parametrize("text", MONTHLY.values(), ids=MONTHLY)
@pytest.mark.parametrize(("step", "days"), [("day", 1), ("week", 7), ("month", MONTH)])
def test_monthly_rows_keep_their_total_at_any_step(load, text, step, days):
    field = load({"tables.profiles": "v.csv", "horizon.step": step}, v=text)
    oil = well(field)["production"]["oil"]
    assert (len(oil), field.warnings) == (math.ceil(2 * MONTH / days), ())
    assert (sum(oil), oil[0]) == pytest.approx((400 * BBL, 300 * BBL * days / MONTH))


def test_a_concentration_is_weighted_by_volume(load):
    table = load({"tables.profiles": "v.csv"}, v="well,day,tds,flowback\nw,1,10,3\nw,2,50,1\n")
    lists = {
        f"{W}.quality.tds": {"values": [10, 50], "step": "day"},
        f"{W}.flowback": {"values": [3, 1], "step": "day"},
    }
    for field in (table, load(lists)):
        assert (well(field)["flowback"], well(field)["quality"]["tds"]) == ([4], [20])


def test_doubtful_rows_draw_a_warning(load):
    skipped = "well,date,gas\nw,2020-01,1\nw,2020-02,2\nw,2020-04,4\n"
    field = load({"tables.profiles": "v.csv", "horizon.step": "month"}, v=skipped)
    assert (well(field)["gas"], "skip 1 month" in str(field.warnings)) == ([1, 2, 0, 4], True)
    field = load({"tables.profiles": "v.csv"}, v="well,age,gas (m3/month)\nw,1,9\n")
    assert sum(well(field)["gas"]) == pytest.approx(9)
    assert "taken to last a month" in str(field.warnings)
    field = load(well_list(OURS) | {"tables.profiles": "v.csv"}, list=LIST, v="well,age,gas\n1,1,9")
    assert "has no rows for 2," in str(field.warnings)


def price(load, rows, step="week", **options):
    source = {"table": "p.csv", "column": "Price", **options}
    return load({"gas_price": source, "horizon.step": step}, p="When,Price\n" + rows)


@pytest.mark.parametrize(
    "form",
    ["%Y-%m-%d", "%m/%d/%Y", "%d/%m/%y", "%d.%m.%Y", "%d-%b-%y", '"%b %d, %Y"', "%Y/%m/%d 0:00"],
)
def test_weekly_prices_are_matched_by_date_in_any_order(load, form):
    fridays = {n: date(2027, 1, 1) + timedelta(7 * n) for n in range(12, -3, -1)}
    field = price(load, "".join(f"{day.strftime(form)},{n}\n" for n, day in fridays.items()))
    assert (field.to_dict()["gas_price"], field.warnings) == (list(range(1, 9)), ())


def test_prices_are_averaged_and_amounts_shared_out(load):
    field = price(load, "2026-11,n/a\n2026-12,9\n2027-01,31\n2027-02,56\n")
    assert field.to_dict()["gas_price"] == [31] * 4 + [56] * 4
    days = (date(2027, 1, 4) + timedelta(n) for n in range(70))
    trading = "".join(f"{day},{day.weekday()}\n" for day in days if day.weekday() < 5)
    assert price(load, trading).to_dict()["gas_price"] == [2] * 8
    for unit, weekly in {"m3": [7] * 4 + [14] * 4, "m3/day": [217] * 4 + [392] * 4}.items():
        source = {"table": "c.csv", "column": "Flow", "unit": unit}
        field = load({"nodes.river.capacity": source}, c="Month,Flow\n2027-01,31\n2027-02,56\n")
        assert field.to_dict()["nodes"]["river"]["capacity"] == weekly


def test_a_crew_is_away_for_any_period_that_it_partly_misses(load):
    source = {"table": "c.csv", "column": "On", "hold_last": True}
    field = load({"crews.crew.available": source}, c="date,On\n46388,1\n46400,0\n46406,1\n")
    assert field.to_dict()["crews"]["crew"]["available"] == [1, 0, 0, 1, 1, 1, 1, 1]


def test_dates_in_doubt_or_short_of_the_horizon_are_refused(load):
    rows = "01/01/2027,1\n01/02/2027,2\n"
    with pytest.raises(sw.InputError, match=r"p.csv:3.*may be 2027-01-02 or 2027-02-01.*day-first"):
        price(load, rows)
    assert price(load, rows, dates="day-first").to_dict()["gas_price"] == [1] * 4 + [2] * 4
    with pytest.raises(sw.InputError, match=r"cover 2027-01-01 to 2027-01-02, but the horizon"):
        price(load, rows, dates="month-first")
    with pytest.raises(sw.InputError, match="2027-01-01 is repeated"):
        price(load, "2027-01,1\n2027-01,2\n2027-02,2\n")


def test_one_row_a_period_with_other_dates_stands_with_a_warning(load):
    field = price(load, "".join(f"{date(2020, 1, 6) + timedelta(7 * n)},{n}\n" for n in range(8)))
    assert field.to_dict()["gas_price"] == list(range(8))
    assert "from top to bottom" in str(field.warnings)


def test_dates_that_are_beside_the_point_leave_a_column_as_listed(load):
    field = price(load, "".join(f"2027-01-04,{n}\n" for n in range(8)))
    assert field.to_dict()["gas_price"] == list(range(8))
    source = {"table": "v.csv", "column": "gas"}
    field = load({f"{W}.gas": source}, v="date,gas\n01/04/2027,5\n01/11/2027,3\n")
    assert (well(field)["gas"], len(field.warnings)) == ([5, 3], 1)


def test_heat_prices_only_gas(load):
    for changes, heat in (({}, 1.037), ({"heat_content": "1200 Btu/scf"}, 1.2)):
        flat = load({"gas_price": "3 USD/MMBtu", **changes}).to_dict()
        assert flat["gas_price"] == pytest.approx(3 * heat / MCF)
    with pytest.raises(sw.InputError, match="only gas has a heat content"):
        load({"products.oil.price": "3 USD/MMBtu"})


@pytest.mark.parametrize("b", [0, 0.5, 1, 1.4])
def test_an_effective_decline_is_the_share_lost_in_a_year(load, b):
    arps = {"initial": "1000 m3/d", "effective_decline": "70 %/year", "b": b, "life": "30 years"}
    changes = {f"{W}.gas": {"arps": arps | {"terminal_decline": "20 %"}}, "horizon.step": "day"}
    gas = well(load(changes))["gas"]
    assert len(gas) == 10958
    assert gas[365] == pytest.approx(300, rel=2e-3)
    assert gas[3652 + 365] / gas[3652] == pytest.approx(0.8 if b else 0.3, rel=2e-3)


SIZED = {
    "curves": {"oil": {"table": "t.csv", "column": "oil_bbl"}},
    W: {
        "lateral_length": "5000 ft",
        "stages": 30,
        "frac_time": {"amount": "1 day", "per": "10 stages"},
        "water_demand": {"amount": "2 Mbbl", "per": "stage"},
        "production": {"oil": {"curve": "oil", "per": "10000 ft", "scale": 1.1}},
    },
}


def test_a_type_curve_is_scaled_by_the_size_of_the_well(load):
    flat = well(load(SIZED, t="month,oil_bbl\n1,600\n2,400\n"))
    found = (sum(flat["production"]["oil"]), flat["water_demand"], flat["frac_time"])
    assert found == pytest.approx((550 * BBL, 60000 * BBL, 3 / 7))
    with pytest.raises(sw.InputError, match="the well has no `stages`"):
        load(SIZED | {f"{W}.stages": None})


def test_editors_accept_these_forms():
    document = yaml.safe_load(FIELD.replace("2027-01-04", "'2027-01-04'"))
    document |= {"curves": SIZED["curves"], "heat_content": "1100 Btu/scf"}
    document["tables"] = {"wells": well_list({"Stages": {"from": 1}})["tables.wells"]}
    document["nodes"]["pad"]["wells"]["w"] = SIZED[W]
    Draft202012Validator(superstructure_schema(catalogue())).validate(document)


@pytest.mark.parametrize(
    ("changes", "says"),
    [
        ({"oil_price": 1}, "`products.oil.price`"),
        ({f"{W}.oil": [1]}, "`production.oil`"),
        ({"crews.crew.move_days": 1}, "the choices are"),
        ({"nodes.pit.min_capacity": 1}, "unknown key"),
        ({"arcs.1.from": "river2"}, "no node"),
        *(({f"{W}.water_demand": f"1 {unit}"}, "unit") for unit in ("Mgal", "mcm", "Tcf", "cm")),
    ],
)
def test_no_suggestion_changes_the_meaning(load, changes, says):
    with pytest.raises(sw.InputError, match=says) as caught:
        load(changes)
    assert "did you mean" not in str(caught.value)
