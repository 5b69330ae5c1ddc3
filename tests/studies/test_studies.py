"""Sweeps, trade-offs and stress tests, on cases small enough to work out on paper."""

from statistics import fmean, stdev

import numpy as np
import openpyxl
import pandas as pd
import pytest
from support import ONE_WELL, plant_or_well

import shalewater
from shalewater.studies.engine.inputs import make_run
from shalewater.studies.engine.options import StudyOptions
from shalewater.studies.engine.run import Outcome
from shalewater.studies.engine.runner import Runner
from shalewater.studies.sampling.futures import FutureSampler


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


def test_a_third_plan_between_two_moves_the_break_even():
    """With a cheap well for 60 m³, the plant must wait until the other 40 cost 400 USD."""
    document = plant_or_well()
    document["nodes"]["cheap"] = {"type": "disposal", "cost": 5, "capacity": 60}
    document["arcs"].append({"from": "pad", "to": "cheap"})
    study = shalewater.sweep(document, {"nodes.well.cost": [1, 20]}, break_even="plant", gap=0)
    assert study.tables["break_even"]["estimate"].tolist() == pytest.approx([(700 - 300) / 40])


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


def sources():
    """100 m³ come from a near river, or at a higher price from reclaimed water further off."""
    return {
        "format": 1,
        "horizon": {"periods": 1},
        "transport": {"truck": {"truck_load": 10}},
        "nodes": {
            "river": {"type": "source", "cost": 1, "eco_cost": 3},
            "lake": {"type": "source", "cost": 1, "eco_cost": 2, "capacity": 20},
            "main": {"type": "source", "cost": 2, "capacity": 40},
            "tanker": {"type": "source", "cost": 9, "capacity": 20},
            "frac": {"type": "demand", "volume": 100},
        },
        "arcs": [
            {"from": ["river", "lake"], "to": "frac.fresh", "mode": "truck", "distance": 5},
            {"from": ["main", "tanker"], "to": "frac.fresh"},
        ],
    }


def test_the_front_against_eco_cost(cli, browse, tmp_path):
    study = shalewater.tradeoff(sources(), points=6, gap=0, out=tmp_path)
    # The lake is no dearer, so the first point has it. The main saves 3 for 1, the tanker for 8.
    burdens, profits = (study.table[f"{name} (USD)"] for name in ("eco-cost", "economic profit"))
    assert (burdens[0], burdens[5]) == pytest.approx((280, 100), abs=0.02)
    expected = np.interp(burdens, [100, 160, 280], [-300, -140, -100])
    assert profits.tolist() == pytest.approx(expected, abs=0.02)
    last = study.plans[study.table["plan"].iloc[-1]]
    assert (last.bound, last.status, shalewater.verify(sources(), last).holds) == (
        None,
        "feasible",
        True,
    )
    with browse(tmp_path / "tradeoff.html") as page:
        assert page.locator("#chart-front .point").count() == 6


def test_the_fronts_against_trucking_and_fresh_water():
    table = shalewater.tradeoff(sources(), "truck-km", points=3, gap=0).table
    assert table["trucking (truck-km)"].tolist() == pytest.approx([50, 35, 20], abs=0.01)
    assert table["economic profit (USD)"].tolist() == pytest.approx([-100, -130, -300], abs=0.05)
    assert "No trade-off" in shalewater.tradeoff(sources(), "fresh-water").findings[0]


def test_limits_that_give_the_same_plan_give_one_point():
    """The well has an eco-cost and the plant none, and once the plant is built it takes all."""
    changes = {"nodes.well.cost": 5, "nodes.well.eco_cost": 1}
    table = shalewater.tradeoff(shalewater.load(plant_or_well(), overrides=changes), points=4).table
    front = table[["eco-cost (USD)", "economic profit (USD)"]].to_numpy().tolist()
    assert front == [pytest.approx([100, -500], abs=0.01), pytest.approx([0, -700], abs=0.01)]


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
    assert set(study.tables["stress_shortfalls"]["where"]) <= {"well: capacity", "plant: capacity"}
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


def drawn(count, **uncertain):
    uncertainty = {"it": {"path": "nodes.*.cost", **uncertain}}
    document = plant_or_well() | {"horizon": {"periods": 2}, "uncertainty": uncertainty}
    futures = FutureSampler(field := shalewater.load(document), seed=3)
    return [futures.draw(number, field.to_dict())[0]["nodes"] for number in range(count)]


@pytest.mark.parametrize(
    ("uncertain", "mean", "sd"),
    [
        ({"distribution": "normal", "sd": 0.2}, 1, 0.2),
        ({"distribution": "lognormal", "mean": 2, "sd": 0.5}, 2, 0.5),
        ({"distribution": "uniform", "low": 0.4, "high": 1}, 0.7, 0.6 / 12**0.5),
        ({"distribution": "triangular", "low": 0, "high": 3}, 4 / 3, (7 / 18) ** 0.5),
        ({"distribution": "discrete", "values": [0, 1], "weights": [1, 4]}, 0.8, 0.4),
    ],
)
def test_factors_have_the_distribution_asked_for(uncertain, mean, sd):
    factors = [nodes["well"]["cost"] / 10 for nodes in drawn(1500, **uncertain)]
    assert (fmean(factors), stdev(factors)) == pytest.approx((mean, sd), rel=0.06)


def test_factors_are_shared_or_correlated_as_asked():
    def correlation(pairs):
        return np.corrcoef(np.array(pairs).T)[0, 1]

    normal = {"distribution": "normal", "sd": 0.1}
    for draw, expected in (("once", 1), ("each", 0)):
        costs = [(n["well"]["cost"], n["plant"]["cost"]) for n in drawn(800, draw=draw, **normal)]
        assert correlation(costs) == pytest.approx(expected, abs=0.08)
    series = [nodes["well"]["cost"] for nodes in drawn(800, persistence=0.6, **normal)]
    assert correlation(series) == pytest.approx(0.6, abs=0.08)


@pytest.mark.parametrize(
    ("uncertain", "told"),
    [
        ({"distribution": "normal"}, "needs `sd`"),
        ({"distribution": "uniform", "low": 1, "high": 2, "sd": 1}, "it.sd: is no part of"),
        ({"distribution": "triangular", "low": 1.2, "high": 2}, "the mode, 1, must be"),
        ({"distribution": "normal", "sd": 1, "path": "nodes.pad.volme"}, "leads to no number"),
    ],
)
def test_a_faulty_distribution_is_named(uncertain, told):
    with pytest.raises(shalewater.InputError, match=told):
        drawn(1, **uncertain)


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
