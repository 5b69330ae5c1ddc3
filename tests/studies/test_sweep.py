"""Sweeps and break-evens, on cases small enough to work out on paper."""

import numpy as np
import pandas as pd
import pytest
from support import ONE_WELL, plant_or_well

import shalewater
from shalewater.studies.engine.inputs import make_run
from shalewater.studies.engine.options import StudyOptions
from shalewater.studies.engine.run import Outcome
from shalewater.studies.engine.runner import Runner


def test_a_grid_has_a_row_for_each_run_however_it_ends(cli, browse, tmp_path):
    vary = [
        "--vary",
        "nodes.injection.cost=90,100,-1",
        "--vary",
        "nodes.injection.capacity=5000,500",
    ]
    assert cli("sweep", ONE_WELL, *vary, "--gap", 0, "--out", "s").code == 0
    table = pd.read_csv(tmp_path / "s" / "sweep.csv")
    assert table["nodes.injection.cost"].tolist() == [90, 90, 100, 100, -1, -1]
    assert table["status"].tolist() == ["optimal", "infeasible"] * 2 + ["invalid"] * 2
    assert table["value"][[0, 2]].tolist() == pytest.approx([-535_060, -535_060 - 10 * 2940])
    assert "falls short" in table["reason"][1]
    assert "must not be negative" in table["reason"][4]
    assert cli("verify", ONE_WELL, tmp_path / "s" / table["plan"][0]).code == 0
    with browse(tmp_path / "s" / "sweep.html") as page:
        assert page.locator("#chart-response, #chart-tornado").count() == 2


@pytest.mark.parametrize(
    ("arguments", "told"),
    [
        (["--vary", "nodes.injection.cots=1,2"], "did you mean 'cost'"),
        (["--vary", "gas_price"], "write PATH=V1,V2"),
        (["--vary", "gas_price=1,2", "--break-even", "injecton"], "did you mean 'injection'"),
    ],
)
def test_a_slip_stops_a_sweep_before_it_starts(cli, tmp_path, arguments, told):
    run = cli("sweep", ONE_WELL, *arguments)
    assert (run.code, told in run.err, list(tmp_path.iterdir())) == (2, True, [])


def test_a_tornado_varies_each_path_alone():
    vary = {"nodes.plant.cost": [1, 9], "nodes.pad.volume": np.array([50, 200])}
    study = shalewater.sweep(plant_or_well(), vary, tornado=True, gap=0)
    assert study.table["value"].tolist() == pytest.approx([-700, -400, -1000, -500, -1700])
    worst, best = study.figures["tornado"].data
    assert (worst.x, best.x) == (pytest.approx((-1000, -300)), pytest.approx((200, 300)))


def test_the_break_even_is_where_the_plant_pays_its_capital():
    """300 + 100 × 4 = 100 × 7."""
    vary = {"nodes.well.cost": ["1 USD/m3", "20 USD/m3"]}
    study = shalewater.sweep(plant_or_well(), vary, break_even="treatment", gap=0)
    (row,) = study.tables["break_even"].to_dict("records")
    assert (row["change"], row["estimate"], row["confirmed"]) == ("enters", pytest.approx(7), "yes")
    assert "treatment enters the plan at 7 USD/m3." in study.findings[-1]


def test_a_break_even_in_a_grid_says_where_the_other_paths_stand():
    vary = {"nodes.well.cost": [1, 20], "nodes.pad.volume": [100, 50]}
    study = shalewater.sweep(plant_or_well(), vary, break_even="plant", gap=0, workers=1)
    assert study.findings[-2].endswith("plant enters the plan at 7.")
    assert study.findings[-1].endswith("from nodes.well.cost = 1 and nodes.pad.volume = 100.")


def test_a_third_plan_between_two_moves_the_break_even():
    """With a cheap well for 60 m³, the plant must wait until the other 40 cost 400 USD."""
    document = plant_or_well()
    document["nodes"]["cheap"] = {"type": "disposal", "cost": 5, "capacity": 60}
    document["arcs"].append({"from": "pad", "to": "cheap"})
    study = shalewater.sweep(document, {"nodes.well.cost": [1, 20]}, break_even="plant", gap=0)
    assert study.tables["break_even"]["estimate"].tolist() == pytest.approx([(700 - 300) / 40])


def test_a_probe_s_plan_is_kept_and_improves_the_grid(monkeypatch, tmp_path):
    """The first solve at a cost of 4 sends the plant 60 m³ and not 100, which pays up to 5."""
    carry_out = Runner.map

    def hindered(self, stage, runs, *more):
        if stage == "solving":
            poor = {"arcs": [{"from": "pad", "to": "plant", "capacity": 60}, document["arcs"][1]]}
            other = shalewater.load(document | poor, overrides={"nodes.plant.cost": 4})
            plan = shalewater.solve(other, work=1, workers=1).to_dict()
            found = carry_out(self, stage, runs)
            return [Outcome("feasible", value=-940, plan=plan), found[1]]
        return carry_out(self, stage, runs, *more)

    document = plant_or_well()
    document["arcs"] = [{"from": "pad", "to": "plant"}, {"from": "pad", "to": "well"}]
    monkeypatch.setattr(Runner, "map", hindered)
    vary = {"nodes.plant.cost": [4, 9]}
    study = shalewater.sweep(document, vary, break_even="plant", gap=0, out=tmp_path)
    assert study.table["value"].tolist() == pytest.approx([-700, -1000])
    (row,) = study.tables["break_even"].to_dict("records")
    assert (row["low"], row["estimate"], row["confirmed"]) == (5, pytest.approx(7), "yes")
    probes = study.tables["probes"]
    assert probes["at"].tolist() == pytest.approx([5, 7])
    assert shalewater.read_plan(tmp_path / probes["plan"][0]).value == pytest.approx(-800)


def test_a_trickle_is_no_entry():
    document = plant_or_well()
    document["nodes"]["pad"]["volume"] = 5000
    document["nodes"]["drip"] = {"type": "disposal", "cost": 2, "capacity": 1}
    document["arcs"].append({"from": "pad", "to": "drip"})
    study = shalewater.sweep(document, {"nodes.well.cost": [1, 3]}, break_even="drip", gap=0)
    assert study.table["value"].tolist() == pytest.approx([-5000, -15_000 + 1])
    assert "neither enters nor leaves" in study.findings[-1]


def test_a_run_takes_up_another_s_better_plan():
    field = shalewater.load(ONE_WELL)
    best = shalewater.solve(field, gap=0, workers=1)
    early = shalewater.load(ONE_WELL, overrides={"nodes.pad.wells.well1.start": 1})
    poor = shalewater.solve(early, workers=1)
    found = [Outcome("feasible", value=each.value, plan=each.to_dict()) for each in (poor, best)]
    shared_options = StudyOptions(work=1, workers=1)
    with Runner(shared_options) as runner:
        shared = runner.share_plans(
            [make_run(field, shared_options.each_run())] * 2, found, lambda *_: 0
        )
    assert poor.value < best.value
    assert [each.value for each in shared] == pytest.approx([best.value] * 2)
