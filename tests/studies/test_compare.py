"""The cases of `compare` share their plans, so a case never ends below one that restricts it."""

import json

import pandas as pd
import pytest
from support import ONE_WELL, plant_or_well

import shalewater
from shalewater import api
from shalewater.cli import reports
from shalewater.errors import NoPlanError
from shalewater.plugin import Number, Unit
from shalewater.studies.engine import executors
from shalewater.studies.engine.inputs import make_run
from shalewater.studies.engine.options import StudyOptions
from shalewater.studies.engine.run import Outcome, decisions
from shalewater.studies.engine.runner import Runner
from shalewater.studies.engine.shared_plans import fit_plan

QUICK = ["--workers", 1, "--work", 1, "--seed", 1]
NO_PLANT = {"nodes.plant.cost": 100}


class Pit(Unit):
    """It must record the room that it has left, so an idle one has a variable that is not 0."""

    type = "pit"
    inlets = ["in"]
    room = Number("m3", "Most that it takes")

    def build(self, node):
        spare = node.variable("spare")
        node.require("room", 1, node.volume("in", 1) + spare[1] == self.room)
        node.spend("pit", 1, 50 * node.volume("in", 1))


def offering(node):
    """Return the plain field, which is also offered this node."""
    document = plant_or_well()
    document["nodes"]["offer"] = node
    document["arcs"].append({"from": "pad", "to": "offer"})
    return document


def farm(**terms):
    return offering({"type": "beneficial_reuse", "capacity": 100, "cost": 2, **terms})


@pytest.fixture
def unlucky(monkeypatch):
    """Make the own solve of the named cases miss the plant, and end at -1,000 and not -700."""
    solve, names = reports._solve, []

    def poorly(name, field, *more):
        if name not in names:
            return solve(name, field, *more)
        return api.reprice(field, solve(name, api.load(field.to_dict(), overrides=NO_PLANT), *more))

    monkeypatch.setattr(reports, "_solve", poorly)
    return names.append


def write(folder, **documents):
    for name, document in documents.items():
        (folder / f"{name}.yaml").write_text(json.dumps(document))


def values(folder):
    table = pd.read_csv(folder / "comparison" / "comparison.csv", index_col="case")
    return dict(table["sustainability profit (USD)"])


def test_a_scenario_that_restricts_the_file_does_not_end_above_it(cli, unlucky, tmp_path):
    limited = {"limited": {"set": {"nodes.well.capacity": 50}}}
    write(tmp_path, field=plant_or_well() | {"scenarios": limited})
    unlucky("base")
    assert cli("compare", "field.yaml", *QUICK).code == 0
    assert values(tmp_path) == {"base": -700, "limited": -700}
    assert shalewater.read_plan("comparison/base").value == -700
    assert shalewater.verify("field.yaml", "comparison/base").objective.value == -700
    assert (tmp_path / "comparison" / "base" / "report.html").exists()


def test_the_offer_of_a_plugin_does_not_end_below_the_field_without_it(
    cli, register, unlucky, tmp_path
):
    register(Pit)
    write(tmp_path, plain=plant_or_well(), offer=offering({"type": "pit", "room": 30}))
    unlucky("offer")
    assert cli("compare", "offer.yaml", "plain.yaml", *QUICK).code == 0
    assert values(tmp_path) == {"offer": -700, "plain": -700}


@pytest.mark.parametrize(
    ("narrow", "wide"),
    [
        (plant_or_well(), offering({"type": "pit", "room": 30})),
        (offering({"type": "pit", "room": 20}), offering({"type": "pit", "room": 30})),
        (farm(min_delivery=10, firm=True), farm(min_delivery=10)),
        (farm(min_delivery=10), farm()),
    ],
    ids=["a node more", "a wider limit", "a variable more", "a variable less"],
)
def test_a_plan_fits_a_wider_field_that_has_other_variables(register, narrow, wide):
    register(Pit)
    plan = shalewater.solve(narrow, workers=1, work=1)
    assert not shalewater.verify(wide, plan)
    verdict = fit_plan(api.compile_field(wide)[1], decisions(plan.to_dict())).verdict
    assert (verdict.holds, verdict.objective.value) == (True, plan.value)
    assert not fit_plan(api.compile_field(farm(capacity=50))[1], flooded(plan)).verdict


def flooded(plan):
    flow = {"from": "pad", "to": "offer", "period": 1, "volume": 100}
    return decisions(plan.to_dict() | {"flows": [flow]})


def test_a_plan_that_is_read_is_offered_and_is_left_as_it_is(cli, monkeypatch, tmp_path):
    def fail(*_):
        raise NoPlanError("no plan was found in the time given")

    def stored():
        files = (tmp_path / "comparison" / "field").iterdir()
        return {each.name: (each.read_bytes(), each.stat().st_mtime_ns) for each in files}

    write(tmp_path, field=plant_or_well(), other=plant_or_well())
    assert cli("compare", "field.yaml", "other.yaml", *QUICK).code == 0
    before = stored()
    monkeypatch.setattr(reports, "_solve", fail)
    for source in ("comparison/field/plan.json", "comparison"):
        assert cli("compare", "field.yaml", source, *QUICK).code == 0
        assert set(values(tmp_path).values()) == {-700}
        assert stored() == before
        assert shalewater.read_plan("comparison/field_2").value == -700


def test_an_alternative_that_is_read_outlives_the_comparison_that_made_it(cli, tmp_path):
    assert cli("compare", ONE_WELL, "--scenario", "optional", *QUICK).code == 0
    second = tmp_path / "comparison" / "base" / "alternatives" / "1" / "plan.json"
    before = second.read_bytes()
    assert cli("compare", "comparison/optional", second).code == 0
    assert second.read_bytes() == before


def test_a_stop_while_sharing_keeps_the_cases_and_warns(cli, monkeypatch, unlucky, tmp_path):
    def stop(*_):
        raise KeyboardInterrupt

    write(tmp_path, one=plant_or_well(), two=plant_or_well())
    unlucky("one")
    monkeypatch.setattr(executors, "execute", stop)
    run = cli("compare", "one.yaml", "two.yaml", *QUICK)
    assert (run.code, "before the cases had shared" in run.err) == (0, True)
    assert values(tmp_path) == {"one": -1000, "two": -700}


def test_a_plan_travels_from_neighbour_to_neighbour_and_again_on_resuming(monkeypatch, tmp_path):
    def share():
        with Runner(options) as runner:
            shared = runner.share_plans(runs, found, lambda a, b: abs(a - b))
        return [each.value for each in shared]

    field, options = api.load(plant_or_well()), StudyOptions(work=1, workers=1, out=tmp_path)
    plans = [
        shalewater.solve(api.load(plant_or_well(), overrides=changes), workers=1, work=1)
        for changes in ({}, NO_PLANT)
    ]
    good, poor = (Outcome("feasible", value=each.value, plan=each.to_dict()) for each in plans)
    runs, found = [make_run(field, options.each_run())] * 6, [good, *[poor] * 5]
    monkeypatch.setattr("shalewater.studies.engine.runner._MOST_SHARED", 1)
    assert share() == [-700] * 6
    monkeypatch.delattr(executors, "execute")
    assert share() == [-700] * 6
