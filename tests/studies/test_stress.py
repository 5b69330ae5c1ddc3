"""Stress tests, on cases small enough to work out on paper."""

from statistics import fmean

import numpy as np
import openpyxl
import pandas as pd
import pytest
from support import ONE_WELL, plant_or_well

import shalewater


def test_stress_replans_the_water_and_says_where_it_cannot(cli, browse, tmp_path):
    """Half the volume costs 300 + 50 × 4. Twice needs the well too, and thrice has no outlet."""
    document = plant_or_well()
    document["nodes"]["well"]["capacity"] = 120
    volume = {"path": "nodes.pad.volume", "distribution": "discrete", "values": [0.5, 2, 3]}
    document["uncertainty"] = {"volume": volume}
    built = shalewater.solve(document, workers=1)
    unbuilt = built.to_dict() | {"built": []}
    study = shalewater.stress(
        document, {"unbuilt": unbuilt, "built": built}, futures=12, out=tmp_path
    )
    worth = {("built", 0.5): -500, ("built", 2): -1700, ("unbuilt", 0.5): -500}
    rows = study.table[["plan", "factor on volume", "value"]].to_numpy().tolist()
    assert {factor for _, factor, _ in rows} == {0.5, 2, 3}
    expected = [worth.get((plan, factor), np.nan) for plan, factor, _ in rows]
    assert [row[2] for row in rows] == pytest.approx(expected, nan_ok=True)
    values = [each for each in expected[1::2] if not np.isnan(each)]
    summary = study.tables["stress_summary"].set_index("plan")
    assert summary.loc["built"].tolist() == pytest.approx(
        [12, 12 - len(values), 0, *np.percentile(values, [10, 50, 90]), fmean(values), -1700, 1, 1]
    )
    assert summary.loc["unbuilt", "rank by mean"] == 2
    ways_out = {"well: capacity", "plant: capacity", "pad: add `shut_in`"}
    assert set(study.tables["stress_shortfalls"]["where"]) <= ways_out
    with browse(tmp_path / "stress.html") as page:
        assert page.locator("#chart-spread, #chart-drivers, #table-stress_shortfalls").count() == 3


def test_stress_holds_the_schedule_and_ranks_by_mean_and_by_worst_tenth(cli, tmp_path):
    """Gas in week 5 is worth nothing, or three times as much. Only the later start meets it."""
    late = "{path: gas_price.5, distribution: discrete, values: [0, 3]}"
    for start in (2, 3):
        pinned = f"nodes.pad.wells.well1.start={start}"
        assert (
            cli("solve", ONE_WELL, "--set", pinned, "--workers", 1, "--out", f"at{start}").code == 0
        )
    arguments = ["--set", f"uncertainty.gas={late}", "--futures", 6, "--seed", 1, "--gap", 0]
    run = cli("stress", ONE_WELL, "at2", "at3", *arguments)
    assert "First by mean: at3. First by worst tenth: at2." in run.out
    table = pd.read_csv(tmp_path / "stress" / "stress.csv").query("plan == 'at3'")
    assert table["value"].tolist() == pytest.approx(
        list(-535_060 + (table["factor on gas"] - 1) * 220_000)
    )
    assert "nothing is uncertain" in cli("stress", ONE_WELL, "at2").err
    assert (
        "at3: the plan's schedule does not fit: pad: well1 may start"
        in cli("stress", ONE_WELL, "at3", *arguments, "--set", "nodes.pad.wells.well1.latest=2").err
    )


def test_the_percentiles_are_labelled_low_and_high_and_keep_their_columns(tmp_path):
    volume = {"path": "nodes.pad.volume", "distribution": "uniform", "low": 0.5, "high": 1}
    field = plant_or_well() | {"uncertainty": {"volume": volume}}
    study = shalewater.stress(field, shalewater.solve(field, workers=1), futures=2, out=tmp_path)
    summary = study.tables["stress_summary"]
    assert summary["P10 (USD)"][0] < summary["P90 (USD)"][0]
    assert "Low case (USD)" in study.to_html()
    headers = openpyxl.load_workbook(tmp_path / "stress.xlsx")["stress_summary"][1]
    comments = {cell.value: cell.comment.text[:9] for cell in headers if cell.comment}
    assert (comments["P10 (USD)"], comments["P90 (USD)"]) == ("Low case:", "High case")
