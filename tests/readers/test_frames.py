"""A DataFrame serves as a table, and a Series is read by its index."""

import pandas as pd
import pytest
import yaml
from support import ROOT, plant_or_well, read_case

import shalewater as sw

BBL, MCF = 0.158987294928, 28.316846592
MONDAYS = pd.date_range("2027-01-04", periods=5, freq="7D")
PRICES = [1, 2, 3, 4, 5]
WELLS = pd.DataFrame(
    {
        "Pad": "pad",
        "Well": ["a", "b"],
        "Water demand (bbl)": [1000, 2000.0],
        "frac_time": pd.array([1, 2], "Int64"),
        "earliest": [MONDAYS[1], pd.NaT],
        "batch": [None, "late"],
    }
)


def load(**changes):
    return sw.load(read_case("one_well"), overrides={"horizon.start": "2027-01-04", **changes})


@pytest.mark.parametrize(
    "table",
    [WELLS, [WELLS[:1], WELLS[1:]], WELLS.set_index(["Pad", "Well"]), {"table": WELLS}],
    ids=["alone", "listed", "indexed", "with options"],
)
def test_a_dataframe_is_a_table(table):
    volumes = pd.DataFrame({"well": ["a", "a", "b"], "age": [2, 1, 1], "flowback": [5, 9, 7]})
    field = load(tables={"wells": table, "profiles": volumes})
    wells = yaml.safe_load(field.to_yaml())["nodes"]["pad"]["wells"]
    assert wells["a"].pop("water_demand") == pytest.approx(1000 * BBL)
    assert wells["a"] == {"frac_time": 1, "earliest": 2, "flowback": [9, 5]}
    assert (wells["b"]["batch"], "earliest" in wells["b"]) == ("late", False)


def test_a_fault_in_a_dataframe_names_its_row_and_column():
    with pytest.raises(sw.InputError, match=r"DataFrame \(row 2, column frac_time\).*blank"):
        load(tables={"wells": WELLS.assign(frac_time=[1, None])})


@pytest.mark.parametrize(
    "index",
    [
        range(5),
        range(1, 6),
        MONDAYS,
        MONDAYS.astype(str),
        MONDAYS.to_period("W"),
        MONDAYS.date,
        pd.Index(PRICES, name="Week"),
    ],
    ids=["from 0", "from 1", "dates", "text", "weeks", "days", "named"],
)
def test_a_series_is_read_by_its_index_in_any_order(index):
    field = load(gas_price=pd.Series(PRICES, index).iloc[[3, 0, 4, 2, 1]])
    assert (field.to_dict()["gas_price"], field.warnings) == (PRICES, ())


def test_a_dated_series_is_matched_to_the_horizon_and_takes_a_unit():
    longer = pd.Series([9, *PRICES, 9], pd.date_range("2026-12-28", periods=7, freq="7D"))
    found = load(gas_price={"values": longer, "unit": "USD/Mcf"}).to_dict()["gas_price"]
    assert found == pytest.approx([price / MCF for price in PRICES])
    column = {"table": longer.to_frame("price"), "column": "price"}
    assert load(gas_price=column).to_dict()["gas_price"] == PRICES


def test_a_series_by_name_is_a_mapping():
    field = load(**{"nodes.river.quality": pd.Series({"tds": 500})})
    assert field.to_dict()["nodes"]["river"]["quality"] == {"tds": 500}


def test_an_index_that_counts_no_periods_is_never_dropped_in_silence():
    with pytest.raises(sw.InputError, match="period 3 should come next"):
        load(gas_price=pd.Series(PRICES, [1, 2, 4, 5, 6]))
    field = load(gas_price=pd.Series([0] * 10 + PRICES)[10:])
    assert field.to_dict()["gas_price"] == PRICES
    assert "index runs from 10 to 14" in str(field.warnings[0])


def test_a_scenario_may_hold_pandas_values():
    changes = {"gas_price": pd.Series(PRICES, MONDAYS), "tables.wells": WELLS}
    field = load(scenarios={"mine": {"set": changes}})
    assert "tables.wells: DataFrame" in field.to_yaml()
    chosen = sw.load(field.to_dict(), scenario="mine").to_dict()
    assert chosen["gas_price"] == PRICES
    assert set(chosen["nodes"]["pad"]["wells"]) == {"well1", "a", "b"}


def arcs_of(arcs):
    trucks = {"transport": {"truck": {"cost": 0.1}}, "horizon": {"periods": 2}}
    return sw.load(plant_or_well() | trucks | {"arcs": arcs}).to_dict()["arcs"]


@pytest.mark.parametrize("frame", [pd.DataFrame, pd.json_normalize])
@pytest.mark.parametrize("name", ["pipelines", "tutorial"])
def test_a_field_s_arcs_load_back_from_a_dataframe(name, frame):
    flat = sw.load(ROOT / "superstructures" / f"{name}.yaml").to_dict()
    assert sw.load(flat | {"arcs": frame(flat["arcs"])}).to_dict() == flat


def test_arcs_take_a_spreadsheet_s_headers_units_and_blanks():
    columns = {
        "From": ["pad", None, "pad"],
        "To": ["plant", None, "well"],
        "Mode": ["truck", "", "-"],
        "Distance (mi)": [10, None, None],
        "Min flow": pd.array([None, None, 5], "Int64"),
        "capacity [bbl/week]": [[1000, 2000], None, "70 m3/week"],
    }
    first, second = arcs_of(pd.DataFrame(columns))
    assert first.pop("capacity") == pytest.approx([1000 * BBL, 2000 * BBL])
    assert first.pop("distance") == pytest.approx(16.09344)
    assert first == {"from": "pad", "to": "plant", "mode": "truck"}
    assert second == {"from": "pad", "to": "well", "min_flow": 5, "capacity": 70}


def test_a_dataframe_may_stand_wherever_arcs_do():
    arcs = [{"from": "pad", "to": "plant"}, {"from": "pad", "to": "well"}]
    frame = pd.DataFrame(arcs)
    assert arcs_of([frame[:1], arcs[1]]) == arcs_of(frame.set_index(["from", "to"])) == arcs
    assert arcs_of(pd.DataFrame({"from": ["pad"], "to": [["pl*", "well"]]})) == arcs
    assert sw.load(plant_or_well(), overrides={"arcs": frame[1:]}).to_dict()["arcs"] == arcs[1:]
    document = plant_or_well()
    document["sites"] = {"pad": {"nodes": document["nodes"], "arcs": frame}}
    placed = sw.load(document | {"nodes": {"a": {"site": "pad"}}, "arcs": frame[:0]})
    assert [arc["to"] for arc in placed.to_dict()["arcs"]] == ["a_plant", "a_well"]


@pytest.mark.parametrize(
    ("more", "told"),
    [
        ({"to": ["plant", "wel"]}, r"DataFrame \(row 2, column to\): .*did you mean 'well'"),
        ({"to": ["plant", None]}, r"DataFrame \(row 2\): .*the key 'to' is missing"),
        ({"cots": [1, None]}, r"column cots\): .*did you mean 'cost'"),
        ({"cost (kg)": [1, None]}, r"row 1, column cost \(kg\)\): .*'1.0 kg'"),
        ({"cost": 1, "cost (USD/bbl)": 2}, "has two columns for 'cost'"),
        ({"cost": 1, "Cost": 2}, "another column gives the same key"),
        ({"cost": 1, "cost.a": 2}, "another column gives the same key"),
    ],
)
def test_a_fault_in_the_arcs_names_its_cell(more, told):
    with pytest.raises(sw.InputError, match=told):
        arcs_of(pd.DataFrame({"from": "pad", "to": ["plant", "well"]} | more))
