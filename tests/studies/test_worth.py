"""What a technology is worth, on cases small enough to work out on paper."""

import json

import pandas as pd
import pytest
import yaml
from support import plant_or_well

import shalewater
from shalewater.studies.engine.inputs import make_run
from shalewater.studies.engine.options import StudyOptions
from shalewater.studies.engine.run import Outcome
from shalewater.studies.engine.runner import Runner
from shalewater.studies.worth.pairs import solve_pairs

QUICK = {"work": 1, "workers": 1}


def skids(**keys):
    """A skid takes 100 m³ a week at 1 USD each, for a rent of 200. The well takes any at 10."""
    skid = {"unit_capacity": 100, "brine_tds": 1e5, "cost": 1, "lease_cost": 200, "eco_cost": 0}
    return {
        "format": 1,
        "horizon": {"periods": 3},
        "nodes": {
            "pad": {"type": "produced_water", "volume": [150, 10, 80]},
            "skid": {"type": "msmd", **skid, **keys},
            "well": {"type": "disposal", "cost": 10},
            "creek": {"type": "discharge"},
        },
        "arcs": [
            {"from": "pad", "to": ["skid", "well"]},
            {"from": "skid.distillate", "to": "creek"},
        ],
    }


def rows(study, table):
    return study.tables[table].values.tolist()


def test_the_gain_the_use_and_the_most_to_charge(cli, browse, tmp_path):
    """Skids take 150 m³ in week 1 and 80 in week 3, and so save 230 × 9 − 3 × 200."""
    (tmp_path / "f.yaml").write_text(yaml.safe_dump(skids()))
    run = cli("compare", "f.yaml", "--without", "msmd", "--work", 1, "--workers", 1, "--out", "w")
    assert run.code == 0
    for words in [
        "With msmd, the field is worth 1,470 USD more. That is proved.",
        "skid has 1 on site in week 3; it has 2 on site in week 1. It runs at 77% of that",
        "It displaces 230 m³ at disposal.",
        "The most that could be charged for it is 2,300 USD (10.00 USD per m³).",
    ]:
        assert words in run.out
    folder = tmp_path / "w"
    (gain,) = pd.read_csv(folder / "worth.csv").values.tolist()
    assert gain == pytest.approx(["free", -2400, -930, 1470, 1470, 1470], abs=0.02)
    use = pd.read_csv(folder / "use.csv").values.tolist()
    assert use == [pytest.approx([1, "skid", 2, 150, 75]), pytest.approx([3, "skid", 1, 80, 80])]
    assert cli("verify", "f.yaml", folder / "with").code == 0
    assert json.loads((folder / "without" / "plan.json").read_text())["equipment"] == []
    with browse(folder / "worth.html") as page:
        assert page.locator("#chart-use, #chart-difference").count() == 2


def test_at_the_most_that_could_be_charged_the_plan_only_breaks_even():
    """Money is discounted and weighted, so neither the gain nor the m³ is the figure to use."""
    document = {**skids(eco_cost=2), "discount_rate": 5, "objective": {"economic": 2}}
    study = shalewater.compare_without(document, "skid", units="field", **QUICK)
    assert "price (USD/bbl)" in study.tables["charge"]
    more = {name: price for name, _, price in rows(study, "charge")}["more"]
    dearer = shalewater.load(document, overrides={"nodes.skid.cost": 1 + more / 0.158987294928})
    value = shalewater.verify(dearer, study.plans["with"]).objective.value
    assert value == pytest.approx(study.plans["without"].value, abs=0.05)
    assert any("In economic profit alone" in each for each in study.findings)


def test_a_plant_that_is_built_shows_how_full_it_runs():
    document = plant_or_well()
    document["nodes"]["pad"]["volume"] = 80
    study = shalewater.compare_without(document, "plant", **QUICK)
    assert rows(study, "use") == [[1, "plant", None, pytest.approx(80), pytest.approx(80)]]


def test_an_idle_option_is_worth_nothing():
    study = shalewater.compare_without(skids(cost=50), "sk*", **QUICK)
    assert study.table["gain (USD)"].tolist() == [0]
    assert "The plan leaves it idle." in study.findings
    assert "a price at which the plan would use it" in study.findings[-1]


@pytest.mark.parametrize(
    ("keys", "now", "most"),
    [({"cost": 2, "price": 30}, 480, 9600), ({"price": 30}, 0, 9600)],
)
def test_what_a_node_earns_for_the_operator_raises_the_most_to_charge(keys, now, most):
    """Each of the 240 m³ saves 10 at the well, and any `price` comes on top."""
    document = skids(cost=50)
    document["nodes"]["buyer"] = {"type": "discharge", **keys}
    document["arcs"][0]["to"].append("buyer")
    charges = rows(shalewater.compare_without(document, "buyer", **QUICK), "charge")
    assert [row[1] for row in charges] == pytest.approx([now, most - now, most])


def test_a_gain_that_rests_on_a_contract_says_so():
    contract = {"type": "limit", "series": "desalinated", "nodes": ["skid"], "at_least": 10}
    document = skids(lease_cost=0) | {"rules": {"deal": contract | {"shortfall_fee": 7}}}
    study = shalewater.compare_without(document, "skid", **QUICK)
    assert study.table["gain (USD)"].tolist() == pytest.approx([240 * 9 + 210])
    assert "It saves 210 USD in shortfall fees, since the contract deal" in study.findings[0]


def test_a_store_is_in_service_until_it_is_empty():
    document = skids(cost=50)
    document["nodes"]["pad"]["volume"] = [100, 0, 0]
    document["nodes"] |= {
        "pond": {"type": "storage"},
        "well": {"type": "disposal", "cost": [9, 9, 1]},
    }
    document["arcs"] += [{"from": "pad", "to": "pond"}, {"from": "pond", "to": "well"}]
    study = shalewater.compare_without(document, "pond", **QUICK)
    assert "pond is in service in weeks 1 to 3." in study.findings[1]


def test_a_duty_may_be_worth_less_than_nothing():
    document = skids()
    document["nodes"]["lease"] = {"type": "produced_water", "volume": 1}
    document["arcs"].append({"from": "lease", "to": "well"})
    study = shalewater.compare_without(document, ["lease", "skid"], **QUICK)
    assert study.table["gain (USD)"].tolist() == pytest.approx([1470 - 30])
    study = shalewater.compare_without(document, "lease", **QUICK)
    assert "30 USD less. That is proved. It is no mere option" in study.findings[0]


@pytest.mark.parametrize("name", ["skid", ["well", "skid"]])
def test_a_field_that_cannot_do_without_it_says_so(name):
    document = skids()
    document["nodes"]["well"]["capacity"] = 100
    study = shalewater.compare_without(document, name, **QUICK)
    assert "so no gain can be given" in study.findings[0]
    assert name == "skid" or "nodes.pad: " in study.findings[0]
    assert list(study.plans) == ["with"]


def test_a_rule_may_name_a_series_that_only_the_technology_records():
    document = skids() | {"rules": {"permit": {"type": "limit", "series": "brine", "at_most": 9}}}
    study = shalewater.compare_without(document, "skid", **QUICK)
    assert study.table["gain (USD)"].tolist() == pytest.approx([1470])


def late_skid():
    """The flowback can be desalinated only if the well waits a week, which costs 100 in gas."""
    document = skids(lead_time=2)
    well = {"water_demand": 1, "frac_time": 1, "flowback": [100], "gas": [100], "latest": 2}
    document["nodes"] |= {
        "river": {"type": "source"},
        "pad": {"type": "wellpad", "wells": {"one": well}},
    }
    document["arcs"][0]["from"] = "pad.flowback"
    document["arcs"].append({"from": "river", "to": "pad.fresh"})
    more = {"crews": {"crew": {}}, "schedule": {"require_all_wells": True}, "gas_price": [0, 2, 1]}
    return document | more


def test_with_the_schedule_held_the_gain_may_be_less():
    study = shalewater.compare_without(late_skid(), "skid", **QUICK)
    free, held = rows(study, "worth")
    assert free == pytest.approx(["free", -800, -200, 600, 600, 600], abs=0.02)
    assert held == pytest.approx(["held", -800, -800, 0, 0, 0], abs=0.02)
    starts = {name: plan.table("schedule")["start"][0] for name, plan in study.plans.items()}
    assert starts == {"with": 2, "without": 1, "held": 1}


def test_no_schedule_is_held_that_would_leave_out_the_jobs_in_question():
    document = late_skid() | {"schedule": {}, "gas_price": 20}
    study = shalewater.compare_without(document, "pad", **QUICK)
    assert rows(study, "worth") == [pytest.approx(["free", 0, 1700, 1700, 1700, 1700], abs=0.02)]
    assert any("It has jobs of its own" in each for each in study.findings)


def test_the_held_schedule_leaves_free_what_to_build():
    document = late_skid()
    document["nodes"]["plant"] = plant_or_well()["nodes"]["plant"]
    document["arcs"].append({"from": "pad.flowback", "to": "plant"})
    del document["nodes"]["skid"], document["arcs"][1]
    document["arcs"][0]["to"] = "well"
    study = shalewater.compare_without(document, "plant", **QUICK)
    assert study.table["gain (USD)"].tolist() == pytest.approx([300, 300])


def test_a_search_that_finds_nothing_still_gets_the_other_s_plan(monkeypatch):
    field = shalewater.load(skids())
    runs = [make_run(field, StudyOptions(work=1, seed=seed).each_run()) for seed in (0, 1)]
    with Runner(StudyOptions(workers=1)) as runner:
        carry_out = runner.map

        def hindered(stage, given):
            found = carry_out(stage, given)
            if stage.startswith(("solving", "searching")):
                found[0] = Outcome("no plan found")
            return found

        monkeypatch.setattr(runner, "map", hindered)
        assert solve_pairs(runner, runs).free.gain == pytest.approx(0, abs=0.01)


@pytest.mark.parametrize(
    ("arguments", "told"),
    [
        (["--without", "skd"], "no node or type 'skd' to do without; did you mean 'skid'?"),
        (["--without", "*"], "without *, the field has no node left"),
        (["--without", "skid", "--base"], "takes no other"),
        (["f.yaml", "--without", "skid"], "--without goes with one superstructure"),
    ],
)
def test_a_slip_stops_it_before_it_starts(cli, tmp_path, arguments, told):
    (tmp_path / "f.yaml").write_text(yaml.safe_dump(skids()))
    run = cli("compare", "f.yaml", *arguments)
    assert (run.code, told in run.err) == (2, True)
    assert not (tmp_path / "comparison").exists()
