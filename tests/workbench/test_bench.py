"""Solving, trying and keeping, without a browser."""

import random

import pytest
import yaml
from oracle.modern_fields import modern_field
from planting import compiled

import shalewater
from shalewater.errors import InputError, NoPlanError
from shalewater.plugin import Number, Unit
from shalewater.program.check.schedule_rules import schedule_violations
from shalewater.program.data.crews import Assignment
from shalewater.solver.schedule.candidates import Scorer
from shalewater.workbench import parameters, views
from shalewater.workbench.network_view import NetworkView
from shalewater.workbench.rearranging import rearrange

N1, N2 = ["north", "n1"], ["north", "n2"]


@pytest.fixture
def solved(bench, do):
    assert not do("solve", seconds=60).is_error
    return bench.step.plan


def slots(plan):
    return {row["well"]: (row["start"], row["crew"]) for row in plan.to_dict()["schedule"]}


def test_a_pinned_job_is_priced_as_verify_prices_it_and_undone(bench, do, file, solved):
    do("pin", job=N1, start=5, crew="blue")
    plan = bench.step.plan
    assert slots(plan)["n1"] == (5, "blue")
    verdict = shalewater.verify(file, plan)
    assert verdict.holds
    assert verdict.objective.value == plan.value < solved.value
    assert (plan.status, plan.bound) == ("feasible", None)
    difference = views.state(bench)["cards"][2]["value"]
    assert difference == f"−{solved.value - plan.value:,.0f}"
    do("undo")
    assert bench.step.plan is solved
    assert do("undo") == ("there is nothing to undo", True)


def test_a_change_that_breaks_a_rule_is_refused_with_that_rule(bench, do, solved):
    assert "n1 may start in periods 1 to 5" in do("pin", job=N1, start=6, crew="red").text
    do("pin", job=N1, start=4, crew="red")
    assert "starts n2 before it finishes n1" in do("pin", job=N2, start=5, crew="red").text
    assert "no job n9 on north" in do("leave out", job=["north", "n9"]).text
    assert "no crew 'green'" in do("pin", job=N2, start=1, crew="green").text
    assert "no size 'huge'" in do("build", where="plant", size="huge").text
    assert len(bench.history) == 2


def test_pins_that_the_water_forbids_name_the_limit_and_are_not_saved(bench, do, solved):
    do("pin", job=N1, start=5, crew="red")
    do("pin", job=N2, start=5, crew="blue")
    assert "river: capacity falls short by 500 m3, in period 5" in bench.step.obstacle
    assert do("save", name="both", whole=False).is_error
    assert "with these changes, no plan exists" in do("solve", seconds=60).text


@pytest.mark.parametrize("whole", [False, True])
def test_a_saved_scenario_gives_the_plan_again(bench, do, file, whole):
    do("choose", scenario="dear")
    do("solve", seconds=60)
    do("leave out", job=N2)
    do("pin", job=N1, start=4, crew="blue")
    do("build", where="plant", size=None)
    assert not do("solve", seconds=60).is_error
    plan, before = bench.step.plan, file.read_text()
    assert plan.to_dict()["built"] == []
    assert "n2" not in slots(plan)
    assert not do("save", name="by hand", whole=whole).is_error
    head, tail = before.split("\n\n# The end.")
    assert file.read_text().startswith(head)
    assert file.read_text().endswith(f"\n\n# The end.{tail}")
    field = shalewater.load(file, scenario="by hand")
    again = shalewater.solve(field)
    assert again.value == pytest.approx(plan.value)
    assert slots(again)["n1"] == (4, "blue")
    assert shalewater.verify(field, bench.out / "by_hand-1").holds
    with pytest.raises(InputError, match="has a scenario 'by hand' already"):
        do("save", name="by hand", whole=whole)


def test_a_required_job_can_be_left_out_and_comes_back_when_it_is_freed(bench, do, file):
    file.write_text(file.read_text() + "schedule: {require_all_wells: true}\n")
    bench.watch.poll()
    do("solve", seconds=60)
    do("leave out", job=N2)
    do("pin", job=N1, start=5, crew="red")
    assert "n2" not in slots(plan := bench.step.plan)
    assert do("save", name="fewer", whole=False).text.startswith("Saved")
    assert shalewater.verify(shalewater.load(file, scenario="fewer"), plan).holds
    do("free", job=N2)
    assert "n2" in slots(bench.step.plan)
    assert shalewater.verify(file, bench.step.plan).holds


def test_a_forced_size_is_built_and_paid_for(bench, do, solved):
    do("build", where="plant", size="large")
    assert [row["size"] for row in bench.step.plan.to_dict()["built"]] == ["large"]
    do("free", where="plant")
    assert bench.step.plan.value == pytest.approx(solved.value)


def test_a_file_that_changed_meanwhile_is_not_overwritten(do, file, solved):
    file.write_text(edited := file.read_text() + "# A colleague's note\n")
    assert "has changed on disk meanwhile" in do("save", name="mine", whole=True).text
    assert file.read_text() == edited
    assert {each.name for each in file.parent.iterdir()} == {"field.yaml", "wells.csv"}


def test_a_plan_for_an_earlier_file_is_marked_and_not_compared(bench, do, file, solved):
    file.write_text(file.read_text().replace("cost: 1,", "cost: 2.0,"))
    bench.watch.poll()
    assert not views.state(bench)["step"]["current"]
    do("price")
    assert bench.step.plan.value == pytest.approx(solved.value - 3000)
    assert [card["label"] for card in views.state(bench)["cards"]] == ["Value", "Bound"]


def test_a_table_that_is_missing_is_watched_too(bench, file):
    table = file.with_name("wells.csv")
    table.rename(away := file.with_name("away"))
    bench.watch.poll()
    assert bench.watch.reading.broken
    away.rename(table)
    bench.watch.poll()
    assert bench.watch.reading.valid().number == 2


def test_the_traceback_of_an_unexpected_error_is_logged(bench, do, monkeypatch, caplog):
    monkeypatch.setattr("shalewater.api.solve_with", lambda *_, **__: 1 / 0)
    assert do("solve", seconds=1) == ("solving failed: ZeroDivisionError: division by zero", True)
    monkeypatch.setattr("shalewater.api.load", lambda *_, **__: {}["key"])
    bench.watch.read(None)
    assert bench.watch.reading.broken
    assert [record.exc_info[0] for record in caplog.records] == [ZeroDivisionError, KeyError]


def test_a_plugin_s_parameters_come_from_its_schema(register):
    class Sink(Unit):
        """Takes all."""

        type = "sink"
        inlets = ["in"]
        depth = Number("km", "How deep it goes", default=2)

        def build(self, node):
            pass

    register(Sink)
    nodes = {"wells": {"type": "produced_water", "volume": 1}, "pit": {"type": "sink"}}
    arcs = [{"from": "wells", "to": "pit"}]
    field = shalewater.load({"format": 1, "horizon": {"periods": 1}, "nodes": nodes, "arcs": arcs})
    node = parameters.describe_node(field, "pit")
    assert node["about"] == "Takes all."
    row = {"key": "depth", "about": "How deep it goes", "stated": False, "value": "2", "unit": "km"}
    assert row in node["rows"]


def test_jobs_that_make_way_keep_every_rule_in_random_fields():
    rng, moved = random.Random(0), 0
    for seed in range(25):
        program = compiled(modern_field(seed))
        crew_model, scorer = program.crew_model, Scorer(program)
        assignments = scorer.assignments(scorer.greedy())
        for job in (
            job for job, each in enumerate(crew_model.jobs) if each.start and crew_model.crews
        ):
            crew, start = (
                rng.randrange(len(crew_model.crews)),
                rng.choice(list(crew_model.jobs[job].start)),
            )
            try:
                found = rearrange(
                    crew_model, assignments, {job: (pin := Assignment(job, crew, start))}
                )
            except (InputError, NoPlanError):
                continue
            assert pin in found
            assert not any(schedule_violations(crew_model, found))
            moved += len({*found} - {*assignments, pin})
    assert moved > 3


def test_a_drag_that_needs_a_shut_in_shows_it_and_saves_it(bench, do, file):
    well = {"water_demand": 1, "frac_time": 1, "flowback": [100], "gas": [1000]}
    nodes = {
        "river": {"type": "source"},
        "pad": {"type": "wellpad", "wells": {"a": well}, "shut_in": {"max_share": 0.5}},
        "swd": {"type": "disposal", "capacity": [0, 100, 60]},
    }
    arcs = [{"from": "river", "to": "pad.fresh"}, {"from": "pad.flowback", "to": "swd"}]
    setting = {"format": 1, "horizon": {"periods": 3}, "gas_price": 1, "crews": {"red": {}}}
    file.write_text(yaml.safe_dump(setting | {"nodes": nodes, "arcs": arcs}))
    bench.watch.poll()
    do("solve", seconds=60)
    do("pin", job=["pad", "a"], start=2, crew="red")
    card = views.state(bench)["cards"][-1]
    assert (card["value"], card["note"]) == ("400", "pad, in week 3")
    assert "none is deferred and 400 m³ is lost" in views.state(bench)["step"]["notes"][-1]
    field = bench.step.version.field
    assert NetworkView(field, bench.step.plan).in_period(3)["shut_in"] == [["pad", "40% of a"]]
    (keys,) = (
        r["rows"] for r in parameters.describe_node(field, "pad")["rows"] if r["key"] == "shut_in"
    )
    assert [(row["key"], row["value"]) for row in keys][:2] == [
        ("max_share", "0.5"),
        ("recovered", "0"),
    ]
    assert not do("save", name="late", whole=False).is_error
    verdict = shalewater.verify(shalewater.load(file, scenario="late"), bench.out / "late-1")
    assert (verdict.holds, verdict.objective.value) == (True, pytest.approx(600))
