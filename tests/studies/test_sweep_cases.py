"""Sweeps over listed cases. In the field, a plant costs 300 + 4 a m³, and a well 10 a m³."""

import pandas as pd
import pytest
from support import plant_or_well

import shalewater as sw
from shalewater.studies.engine import executors
from shalewater.studies.sampling.cases import Cases

WELL, PLANT = "nodes.well.cost", "nodes.plant.cost"
BBL = 0.158987294928


def sweep(*vary, **more):
    return sw.sweep(plant_or_well(), *vary, workers=1, **more)


def test_a_list_has_one_run_for_each_case():
    cases = [{}, {WELL: 5}, {WELL: 5, PLANT: 1}, {PLANT: None}, {WELL: -1}, {WELL: 5}]
    table = sweep(cases).table
    assert list(table)[:5] == ["run", "status", WELL, PLANT, "value"]
    assert table["value"].fillna(0).tolist() == pytest.approx([-700, -500, -400, -300, 0, -500])
    assert "must not be negative" in table["reason"][4]


def test_a_dataframe_s_rows_are_saved_shown_and_resumed(browse, monkeypatch, tmp_path):
    frame = pd.DataFrame({WELL: [5, 5, None], PLANT: [None, 1, 2]}, ["low", "<b>both", "plant"])
    sweep(cases=frame, overrides={WELL: 4.5}, out=tmp_path)
    table = pd.read_csv(tmp_path / "sweep.csv")
    assert table["case"].tolist() == ["low", "<b>both", "plant"]
    assert table["value"].tolist() == pytest.approx([-500, -400, -450])
    field = sw.load(plant_or_well(), overrides={WELL: 5, PLANT: 1})
    assert sw.verify(field, tmp_path / table["plan"][1]).objective.value == pytest.approx(-400)
    with browse(tmp_path / "sweep.html") as page:
        assert page.locator("#chart-cases .point").count() == 3
    monkeypatch.delattr(executors, "execute")
    again = sweep(cases=frame, overrides={WELL: 4.5}, out=tmp_path)
    assert again.table["value"].tolist() == pytest.approx([-500, -400, -450])


def test_a_dataframe_in_place_of_vary_is_still_a_grid_of_its_columns():
    table = sweep(pd.DataFrame({WELL: [5, 6], PLANT: [1, 4]})).table
    assert table["value"].tolist() == pytest.approx([-400, -500, -400, -600])


def test_a_header_may_have_a_unit_and_a_case_may_have_its_own_arcs():
    arcs = pd.DataFrame({"from": ["pad"], "to": ["well"]})
    frame = pd.DataFrame([{f"{WELL} (USD/bbl)": 2, "arcs": arcs}])
    assert sweep(cases=frame).table["value"].tolist() == pytest.approx([-200 / BBL])


def test_an_index_gives_names_unless_it_is_named_for_a_path():
    frame = pd.DataFrame({"label": ["a", "b"], "gas_price": [1, 2], WELL: [3, 4]}, [7, 9])
    both = [{WELL: 3, "gas_price": 1}, {WELL: 4, "gas_price": 2}]
    for given, names in [
        (frame.set_index(["label", "gas_price"]), ["a", "b"]),
        (frame.rename(columns={"label": "case"}).set_index(WELL), ["a", "b"]),
        (frame.drop(columns="label"), ["", ""]),
    ]:
        cases = Cases(given)
        assert (cases.settings, cases.names) == (both, names)


def test_cases_with_near_values_are_neighbours_in_any_order():
    cases = Cases([{WELL: 9}, {WELL: 1}, {WELL: 5}])
    assert [cases.position(index) for index in range(3)] == [[1], [0], [0.5]]


@pytest.mark.parametrize(
    ("arguments", "told"),
    [
        ({"cases": [{WELL: 1}, {"nodes.well.cots": 2}]}, "did you mean 'cost'"),
        ({"cases": [{WELL: 1}, 2]}, "case 2 must map dotted paths to values"),
        ({"cases": {WELL: [1, 2]}}, "as a list of mappings"),
        ({"cases": []}, "nothing to vary"),
        ({"cases": [{WELL: 1}] * 10_001}, "10,001 runs"),
        ({"cases": [{WELL: 1}], "tornado": True}, "`tornado` .* needs a grid"),
        ({"vary": [{WELL: 1}], "break_even": "plant"}, "`break_even` .* needs a grid"),
        ({"vary": {WELL: [1]}, "cases": [{WELL: 1}]}, "either `vary`"),
        ({}, "either `vary`"),
        ({"vary": pd.DataFrame({WELL: [5, 5], PLANT: [1, 4]})}, "give it as `cases=`"),
    ],
)
def test_a_mistake_is_explained(arguments, told):
    with pytest.raises(sw.InputError, match=told):
        sweep(**arguments)
