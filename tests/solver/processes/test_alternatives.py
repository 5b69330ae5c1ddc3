"""A solve says how many restarts agree with its schedule, and gives the next best as plans."""

import itertools
import queue
import time
from types import SimpleNamespace

import pytest
import yaml

import shalewater
from shalewater.cli.given_schedule import with_schedule
from shalewater.cli.summary import show_plan
from shalewater.errors import FileWarning, InputError
from shalewater.model.compile import compile_model
from shalewater.plan.assemble import Origin
from shalewater.plan.plan import results_of
from shalewater.plan.verify import PlanCheck
from shalewater.solver.channel import Message
from shalewater.solver.options import Options
from shalewater.solver.processes.supervisor import Supervisor
from shalewater.solver.proofs import Prover, UpperBound
from shalewater.solver.shortlist import Entry
from shalewater.workbench import views
from shalewater.workbench.bench import HistoryStep
from shalewater.workbench.changes import Changes

# Each well takes 10 m³ at the price of its week, and earns 1,000 USD.
PRICES = [1, 2, 4, 8, 16]
WELL = {"water_demand": 10, "frac_time": 1, "cost": 0, "gas": [1000]}
FIELD = {
    "format": 1,
    "horizon": {"periods": 6, "start": "2027-01-04"},
    "gas_price": 1,
    "crews": {"red": {}, "blue": {}},
    "nodes": {
        "river": {"type": "source", "cost": [*PRICES, 32], "capacity": 10},
        "north": {"type": "wellpad", "wells": {"a": WELL}},
        "south": {"type": "wellpad", "wells": {"b": {**WELL, "batch": "first"}}},
    },
    "arcs": [{"from": "river", "to": ["north.fresh", "south.fresh"]}],
}


def worth(starts):
    return sum(1000 - 10 * PRICES[start - 1] for start in starts if start)


@pytest.fixture(scope="module")
def model():
    return shalewater.build(FIELD)


@pytest.fixture(scope="module")
def point(model):
    """Return the plan with these starts of the two wells, in which the river gives `volume`."""
    program = compile_model(model)

    def point(starts, volume=10):
        jobs = [job for job in zip(("north", "south"), "ab", starts, strict=True) if job[2]]
        crews = dict(zip(sorted(start for *_, start in jobs), FIELD["crews"], strict=False))
        rows = {
            "schedule": [{"node": p, "well": w, "crew": crews[t], "start": t} for p, w, t in jobs],
            "flows": [
                {"from": "river", "to": f"{pad}.fresh", "period": start, "volume": volume}
                for pad, _, start in jobs
            ],
            "equipment": [],
        }
        return PlanCheck(program, rows).x

    return point


def found(point, *starts):
    return Message.PLAN, point(starts)


def runner_up(point, *starts, volume=10):
    return Message.ALTERNATIVE, Entry(starts, worth(starts), point(starts, volume))


def restart(starts):
    return Message.RESTART, starts


class ScriptedPool:
    """Two workers that send the given messages, each with its sender's number, and then end."""

    def __init__(self, messages):
        self.messages = queue.Queue()
        self.processes = [SimpleNamespace(send=lambda _: None)] * 2
        for number, (message, content) in [*messages, *((n, (Message.DONE, None)) for n in (0, 1))]:
            self.messages.put((number, message, content))

    def replace(self, number):
        return self.processes[number]

    def stop(self):
        pass


def solve(model, messages, **options):
    chosen = Options(work=1, **options)
    origin = Origin.of(model, chosen.recorded, {})
    supervisor = Supervisor(compile_model(model), chosen, began=time.time(), origin=origin)
    return supervisor.solve(ScriptedPool(messages))


def starts(plan):
    by_well = {row["well"]: row["start"] for row in plan.to_dict()["schedule"]}
    return by_well.get("a", 0), by_well.get("b", 0)


@pytest.fixture(scope="module")
def plan(model, point):
    sent = [found(point, 1, 0), found(point, 1, 2), runner_up(point, 3, 2), runner_up(point, 1, 3)]
    sent += [restart((1, 2)), restart((1, 2)), restart((3, 2))]
    return solve(model, [(0, each) for each in sent])


def test_the_alternatives_hold_and_come_in_order_of_value(plan):
    assert (starts(plan), plan.restarts) == ((1, 2), (2, 3))
    assert list(map(starts, plan.alternatives)) == [(1, 3), (3, 2), (1, 0)]
    for each in plan.alternatives:
        verdict = shalewater.verify(FIELD, each)
        assert (verdict.holds, verdict.objective.value) == (True, each.value)
        assert each.value == worth(starts(each))


def test_the_order_of_the_messages_does_not_matter(model, point):
    first = [found(point, 5, 4), found(point, 1, 4), found(point, 1, 2), restart((1, 2))]
    second = [found(point, 3, 1), found(point, 2, 1), restart((2, 1)), restart((1, 2))]
    second += [runner_up(point, *each) for each in [(1, 3), (4, 1), (2, 3), (3, 2)]]
    first, second = [(0, each) for each in first], [(1, each) for each in second]
    mixed = [each for pair in itertools.zip_longest(second, first) for each in pair if each]
    plans = [solve(model, order) for order in (first + second, second + first, mixed)]
    for each in plans:
        assert (starts(each), each.restarts) == ((1, 2), (2, 3))
        assert list(map(starts, each.alternatives)) == [(2, 1), (1, 3), (3, 1), (2, 3), (3, 2)]
        assert results_of(each).alternatives == results_of(plans[0]).alternatives


def test_an_alternative_that_breaks_a_rule_is_not_given(model, point):
    sent = [found(point, 1, 2), runner_up(point, 1, 3, volume=9), runner_up(point, 1, 4)]
    assert list(map(starts, solve(model, [(0, each) for each in sent]).alternatives)) == [(1, 4)]


def test_an_alternative_that_beats_the_incumbent_takes_its_place(model, point):
    best = solve(model, [(0, found(point, 1, 3)), (1, runner_up(point, 1, 2))])
    assert [starts(best), *map(starts, best.alternatives)] == [(1, 2), (1, 3)]


def test_the_restarts_that_a_replaced_worker_repeats_count_once(model, point):
    sent = [found(point, 1, 2), restart((1, 2)), (Message.EXITED, "killed"), restart((1, 2))]
    assert solve(model, [(0, each) for each in sent]).restarts == (1, 1)


def test_a_proof_silences_the_restarts_and_makes_no_alternative_optimal(model, point):
    proof = Message.BOUND, UpperBound(Prover("proving"), worth((1, 2)))
    sent = [found(point, 1, 2), runner_up(point, 2, 1), restart((1, 2)), proof]
    best = solve(model, [(0, each) for each in sent])
    assert best.status == "optimal"
    assert "restart" not in results_of(best).optimality_statement
    (tied,) = best.alternatives
    assert (tied.value, tied.status, tied.bound) == (best.value, "feasible", None)
    assert "optimal" not in results_of(tied).optimality_statement


@pytest.mark.parametrize(
    ("here", "count", "said"),
    [
        (7, 12, "7 of 12 independent restarts of the search ended at this schedule. That is evid"),
        (
            1,
            12,
            "Only 1 of 12 independent restarts of the search ended at this schedule. That is w",
        ),
        (
            0,
            12,
            "None of 12 independent restarts of the search ended at this schedule. That is nei",
        ),
        (1, 1, "only one restart, which ended at this schedule. That is weak evidence"),
        (0, 1, "only one restart, which ended at another schedule. That is neither evidence"),
    ],
)
def test_the_restarts_are_called_no_more_than_they_are(plan, here, count, said):
    data = plan.to_dict()
    data["run"]["restarts"] = {"count": count, "at_this_schedule": here}
    assert said in results_of(shalewater.read_plan(data)).optimality_statement


def test_an_edited_plan_claims_no_restarts_and_lists_no_alternatives(plan):
    data = plan.to_dict()
    data["schedule"][0]["start"] = 4
    page = shalewater.read_plan(data).report().to_html()
    assert "independent restarts" not in page
    assert "next best" not in page


def test_the_terminal_the_report_and_the_workbench_show_them(plan, capsys):
    show_plan(plan)
    for text in (capsys.readouterr().out, plan.report().to_html()):
        assert "2 of 3 independent restarts" in text
        assert "batch first on south 1 week later (2027-01-18)" in text
        assert "batch first on south dropped" in text
    tables = plan.report().tables
    summary = dict(tables["summary"][["quantity", "value"]].values)
    assert summary["Independent restarts"] == 3
    assert summary["Restarts that ended at this schedule"] == 2
    # In the second alternative the like crews trade wells, which is no change to `b`.
    shown = tables["alternatives"][["alternative", "cost (USD)", "wells", "change"]]
    assert shown.values.tolist() == [
        [1, 20, "b", "1 week later"],
        [2, 30, "a", "2 weeks later"],
        [3, 980, "b", "dropped"],
    ]
    step = HistoryStep("Solved", Changes(), plan, SimpleNamespace(digest=""), solved=True)
    assert views._plan_cards([step])[2]["value"] == "2 of 3"


def test_the_commands_take_an_alternative(plan, cli, tmp_path):
    (tmp_path / "field.yaml").write_text(yaml.safe_dump(FIELD))
    plan.save(tmp_path / "results")
    second = "results/alternatives/2"
    assert cli("verify", "field.yaml", second).code == 0
    assert "Against alternative 2, results starts" in cli("compare", "results", second).out
    pinned = with_schedule(shalewater.load(FIELD), tmp_path / second).to_dict()["nodes"]
    assert (pinned["north"]["wells"]["a"]["start"], pinned["south"]["wells"]["b"]["start"]) == (
        3,
        2,
    )
    run = cli("solve", "field.yaml", "--start-from", second, "--workers", 1)
    assert "The next best schedules" in run.out
    again = shalewater.read_plan(tmp_path / "results")
    assert again.value == plan.value
    assert len(again.alternatives) == len(list(tmp_path.glob("results/alternatives/*"))) > 0


@pytest.mark.parametrize(
    ("overrides", "cause"),
    [
        ({"horizon.start": "2027-02-01"}, "another step or start"),
        ({"crews": {"green": {}}}, "there is no crew 'red'"),
        ({"nodes.north.wells": {"c": WELL}}, "the field has no well 'a' on north"),
        ({"nodes.north.wells.a.start": 4}, "a on north has the start 4 in the field"),
    ],
)
def test_a_plan_for_another_field_is_no_schedule(plan, tmp_path, overrides, cause):
    with pytest.raises(InputError, match=cause):
        with_schedule(shalewater.load(FIELD, overrides=overrides), plan.save(tmp_path))


def test_they_stay_with_their_plan_through_reports_and_copies(plan, cli, tmp_path):
    plan.save(tmp_path / "results")
    assert cli("report", "results").code == cli("report", "results/alternatives/1").code == 0
    shalewater.read_plan(tmp_path / "results").save(tmp_path / "copy")
    copied = shalewater.read_plan(tmp_path / "copy").alternatives
    assert [each.to_dict() for each in copied] == [each.to_dict() for each in plan.alternatives]


@pytest.mark.filterwarnings("error::shalewater.errors.FileWarning")
def test_another_plan_removes_them_and_their_reports(plan, tmp_path):
    plan.save(tmp_path)
    plan.alternatives[0].report().save(tmp_path / "alternatives" / "1")
    plan.alternatives[2].save(tmp_path)
    assert not (tmp_path / "alternatives").exists()


def test_what_the_user_put_among_them_is_kept(plan, tmp_path):
    plan.save(tmp_path)
    edited, notes = tmp_path / "alternatives/1/plan.json", tmp_path / "alternatives/2/notes.txt"
    edited.write_text(mine := edited.read_text().replace('"start": 3', '"start": 4'))
    notes.write_text("Ask the landowner.")
    assert list(map(starts, shalewater.read_plan(tmp_path).alternatives)) == [(3, 2), (1, 0)]
    with pytest.warns(FileWarning, match="kept because it has been edited"):
        plan.alternatives[2].save(tmp_path)
    assert set(tmp_path.glob("alternatives/*/[!.]*")) == {edited, notes}
    with pytest.warns(FileWarning, match="the new one is plan.shalewater.json"):
        plan.save(tmp_path)
    assert edited.read_text() == mine
    assert starts(shalewater.read_plan(tmp_path).alternatives[0]) == (1, 3)


def test_a_file_in_their_way_does_not_cost_the_plan(plan, tmp_path):
    (tmp_path / "alternatives").write_text("mine")
    with pytest.warns(FileWarning, match="is not a folder"):
        plan.save(tmp_path)
    assert shalewater.read_plan(tmp_path).value == plan.value
    assert (tmp_path / "alternatives").read_text() == "mine"
