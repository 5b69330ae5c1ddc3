"""One schedule for many futures: known optima, refusals, and what the folder holds."""

import copy
import itertools
import math

import numpy as np
import pytest
from oracle.modern_fields import tiny_field
from oracle.random_fields import random_field
from planting import channel_for, compiled
from support import DATA, plant_or_well, read_json

import shalewater
from shalewater.plan.verify import PlanCheck
from shalewater.plugin import Unit
from shalewater.program.data.mean_cvar import MeanCvar
from shalewater.solver.methods import portfolio
from shalewater.solver.stochastic import two_stage
from shalewater.solver.stochastic.problem import TwoStageProblem
from shalewater.studies.engine import executors
from shalewater.studies.engine.run import Outcome
from shalewater.studies.sampling.risk import estimate_vss

FIELD = DATA / "fields" / "three_futures.yaml"
ODDS = {"normal": 0.6, "drought": 0.3, "glut": 0.1}
NOTHING = {"schedule": [], "flows": [], "equipment": []}


def starts(rows):
    return [row["start"] for row in sorted(rows["schedule"], key=lambda row: row["well"])]


def notes_of(fields, odds, risk=0.0, tail=0.2, start=NOTHING):
    """What the joint run proposes and proves. The first field is the file as it stands."""
    programs = list(map(compiled, fields))
    channel = channel_for(programs[0], work=6, gap=1e-6)
    preference = MeanCvar([0.0, *odds], risk, tail)
    two_stage.TwoStageSolver(channel, TwoStageProblem(programs, preference, start)).run(
        channel.budget
    )
    return channel.notes


def three_futures():
    return [shalewater.load(FIELD, scenario=name) for name in (None, *ODDS)]


def test_the_tail_counts_the_future_at_its_edge_in_part():
    preference = MeanCvar(list(ODDS.values()), 0.25, 0.2)
    values = [1136, 1076, 596]
    assert (preference.mean(values), preference.cvar(values)) == pytest.approx((1064, 836))
    assert preference.of(values) == pytest.approx(0.75 * 1064 + 0.25 * 836)


@pytest.mark.parametrize(
    ("odds", "risk", "best", "value"),
    [
        ([1, 0, 0], 0, [5, 3, 6], 1_263_000),
        ([0.6, 0.3, 0.1], 0.5, [7, 2, 4], 950_000),
        ([0.6, 0.3, 0.1], 1, [1, 2, 4], 866_000),
    ],
)
def test_the_known_optima_are_found_and_proved(odds, risk, best, value):
    notes = notes_of(three_futures(), odds, risk)
    assert (starts(notes["proposals"][-1]), notes["bound"]) == (best, pytest.approx(value))


def test_the_search_alone_finds_the_best_schedule(monkeypatch):
    monkeypatch.setattr(two_stage, "PARAMS", two_stage.TwoStageParams(max_columns=0))
    rows = [
        {"node": "pad", "well": well, "crew": "crew1", "start": start}
        for well, start in zip("abc", (5, 3, 6), strict=True)
    ]
    notes = notes_of(three_futures(), ODDS.values(), start=NOTHING | {"schedule": rows})
    assert (starts(notes["proposals"][-1]), "bound" in notes) == ([7, 2, 4], False)


@pytest.mark.parametrize(
    ("draw", "seed"), list(itertools.product([random_field, tiny_field], range(5)))
)
def test_futures_that_are_alike_are_bounded_as_one_field_is(draw, seed):
    document = draw(seed)
    portfolio.run(alone := channel_for(compiled(document), work=6, gap=1e-6), "alone")
    if alone.point is None:
        assert notes_of([document] * 2, [1.0])["bound"] == alone.bound == -math.inf
        return
    start = PlanCheck.of_point(alone.program, alone.point).rows
    bound = notes_of([document] * 3, [0.4, 0.6], risk=seed % 2, start=start)["bound"]
    assert alone.value - 0.05 <= bound
    if alone.gap_closed:
        assert bound == pytest.approx(alone.value, rel=0.02, abs=1)


def test_the_command_keeps_a_plan_for_each_future_and_resumes(cli, tmp_path, monkeypatch, browse):
    command = ("hedge", FIELD, "--over", "normal=0.6, drought=30%, glut=1/10", "--out", "out")
    run = cli(*command)
    assert run.code == 0, run.err
    said = " ".join(run.out.split())
    assert "hedging is worth 240,100 USD" in said
    assert "Knowing the future would add 134,300 USD" in said
    assert "The hedge is optimal" in said
    assert all(term in said for term in ("two-stage", "(VSS)", "(EVPI)"))
    new = read_json(tmp_path / "out" / "new" / "plan.json")
    assert (starts(new), new["status"], new["bound"]) == ([7, 2, 4], "feasible", None)
    assert cli("verify", FIELD, "out/new/plan.json").code == 0
    for name, value in zip(ODDS, (1_136_000, 1_076_000, 596_000), strict=True):
        plan = tmp_path / "out" / "futures" / name / "plan.json"
        verdict = shalewater.verify(shalewater.load(FIELD, scenario=name), plan)
        assert (verdict.holds, verdict.objective.value) == (True, pytest.approx(value))
    with browse(tmp_path / "out" / "hedge.html") as page:
        assert "1,198,300" in page.inner_text("body")
    monkeypatch.delattr(executors, "execute")
    assert cli(*command).out == run.out


def with_volumes(**volumes):
    scenarios = {name: {"set": {"nodes.pad.volume": each}} for name, each in volumes.items()}
    return plant_or_well() | {"scenarios": scenarios}


def test_what_is_built_is_the_same_in_every_future():
    # The plant saves 6 USD on each m³, so it loses 240 at 10 m³ and gains 300 at 100.
    document = with_volumes(dry=10, wet=100)
    study = shalewater.hedge(document, {"dry": 0.7, "wet": 0.3})
    assert [
        plan.to_dict()["built"] for name, plan in study.plans.items() if name != "forecast"
    ] == [[]] * 3
    assert study.table["hedged (USD)"].tolist() == pytest.approx([-100, -1000])


class Booked(Unit):
    """Takes for nothing as much as was booked ahead, at 4 USD a m³."""

    type = "booked"
    inlets = ["in"]

    def build(self, node):
        room = node.decision("room", high=1000)
        node.spend("booking", 1, 4 * room)
        node.require("room", 1, node.volume("in", 1) <= room)
        node.lose("disposed", 1, node.feed("in", 1))


def test_a_plugins_decision_is_the_same_in_every_future(register):
    # A m³ of room saves 10 USD when it is used, so it pays up to the volume that 40% exceed.
    register(Booked)
    document = with_volumes(low=10, middle=50, high=100)
    document["nodes"]["plant"] = {"type": "booked"}
    study = shalewater.hedge(document, {"low": 0.5, "middle": 0.3, "high": 0.2})
    assert study.table["hedged (USD)"].tolist() == pytest.approx([-200, -200, -700])


def test_a_schedule_with_no_plan_in_some_future_is_not_chosen():
    document = with_volumes(dry=10, wet=100)
    changes = {"nodes.well.capacity": 50}
    document["nodes"]["pad"]["volume"] = 10
    study = shalewater.hedge(document, {"dry": 0.99, "wet": 0.01}, overrides=changes)
    assert [len(study.plans[name].to_dict()["built"]) for name in ("forecast", "new")] == [0, 1]
    assert "The forecast's has none in wet." in study.findings[0]


def test_futures_that_no_one_schedule_serves_are_named():
    document = shalewater.load(FIELD).to_dict()
    document["nodes"]["hauled"]["capacity"] = 0
    document["scenarios"] = {
        "early": {"set": {"nodes.river.capacity": [20000] * 4 + [0] * 6}},
        "late": {"set": {"nodes.river.capacity": [0] * 3 + [20000] * 7}},
    }
    with pytest.raises(shalewater.InfeasibleError) as caught:
        shalewater.hedge(document, {"early": 0.5, "late": 0.5})
    first, *others = caught.value.reasons
    assert first == "no one schedule has a plan in every future"
    assert any("fails in early" in each and "river" in each for each in others), others
    assert any("fails in late" in each for each in others)


def test_drawn_futures_are_judged_on_fresh_ones_and_their_plans_verify(tmp_path):
    volume = {"path": "nodes.pad.volume", "distribution": "uniform", "low": 0.05, "high": 0.4}
    document = plant_or_well() | {"uncertainty": {"volume": volume}}
    study = shalewater.hedge(document, futures=2, fresh=5, out=tmp_path)
    assert study.plans["new"].to_dict()["built"] == []
    assert any(each.startswith("On 5 fresh futures hedging is worth") for each in study.findings)
    assert not any("gains nothing" in each for each in study.findings)
    future = shalewater.load(tmp_path / "futures.yaml", scenario="future_2")
    verdict = shalewater.verify(future, tmp_path / "futures" / "future_2" / "plan.json")
    assert (verdict.holds, verdict.objective.value) == (True, study.table["hedged (USD)"][1])


def gain_of(ours, theirs, risk=0.0, tail=0.2):
    outcomes = ([Outcome("feasible", value=v) for v in values] for values in (ours, theirs))
    return estimate_vss(*outcomes, MeanCvar([], risk, tail))


GAINS = {
    "normal": lambda rng, size: rng.normal(size=size),
    "a long tail of gains": lambda rng, size: rng.exponential(size=size),
    "a long tail of losses": lambda rng, size: -rng.lognormal(0, 0.75, size),
}


@pytest.mark.parametrize("gains", GAINS)
@pytest.mark.parametrize(("count", "risk"), [(5, 0), (10, 0), (5, 0.5), (10, 1)])
def test_the_interval_covers_the_true_gain_as_often_as_it_says(gains, count, risk):
    rng = np.random.default_rng(0)
    theirs = rng.normal(size=(10_000, count))
    ours = theirs + GAINS[gains](rng, theirs.shape)
    whole = MeanCvar(np.full(ours.size, 1 / ours.size), risk, 0.2)
    truth = whole.of(ours.ravel()) - whole.of(theirs.ravel())
    found = [gain_of(ours[trial], theirs[trial], risk) for trial in range(400)]
    assert all(gain.bounded for gain in found)
    assert np.mean([gain.low < truth < gain.high for gain in found]) >= 0.95


def test_what_the_plans_share_does_not_widen_the_interval():
    rng = np.random.default_rng(0)
    theirs = rng.normal(0, 100, 40)
    gain = gain_of(theirs + rng.normal(2, 1, 40), theirs)
    assert 1 < gain.low < 2 < gain.high < 3


def test_futures_that_show_no_spread_or_miss_the_tail_give_no_interval():
    values = np.arange(10.0)
    assert not gain_of(values - 240, values).bounded
    assert not gain_of(2 * values, values, risk=1, tail=0.05).bounded


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("", "give either scenarios"),
        ("--over normal=1 --futures 3", "give either scenarios"),
        ("--over normal=0.6,drought=0.3", "must add up to 1, but come to 0.9"),
        ("--over normal=1.2,drought=-0.2", "the odds of 'normal' must be above 0"),
        ("--over normal=nan", "is not NAME=ODDS"),
        ("--over normal", "is not NAME=ODDS"),
        ("--over normal=0.5,normal=0.5", "'normal' is given twice"),
        ("--over normal=0.5,drouht=0.5", "there is no scenario 'drouht'"),
        ("--over normal=1 --risk 2", "from 0 to 1"),
        ("--over normal=1 --tail 0", "above 0"),
        ("--over normal=1 --scenario glut", "takes no --scenario"),
        ("--futures 3", "nothing is uncertain"),
    ],
)
def test_a_bad_question_is_refused(cli, options, cause):
    run = cli("hedge", FIELD, *options.split())
    assert (run.code, cause in " ".join(run.err.split())) == (2, True), run.err


def test_futures_with_different_wells_are_refused():
    document = copy.deepcopy(shalewater.load(FIELD).to_dict())
    document["scenarios"]["sold"] = {"set": {"nodes.pad.wells.c": None}}
    with pytest.raises(shalewater.InputError, match=r"scenario 'sold'.*lacks the well c on pad"):
        shalewater.hedge(document, {"normal": 0.5, "sold": 0.5})


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"capital.timing": "chosen"}, "can order plant in periods 1.*capital.timing"),
        ({"horizon.step": "day"}, "its horizon.step is day, and the file's is week"),
        ({"horizon.start": "2030-01-07"}, "its horizon.start is 2030-01-07"),
    ],
)
def test_futures_in_which_a_decision_means_something_else_are_refused(change, cause):
    document = plant_or_well() | {"horizon": {"periods": 3}, "scenarios": {"odd": {"set": change}}}
    with pytest.raises(shalewater.InputError, match=f"scenario 'odd'.*{cause}"):
        shalewater.hedge(document, {"odd": 1})


def test_a_size_is_the_same_in_futures_that_rank_the_sizes_differently():
    def field(a, b):
        document = plant_or_well()
        sizes = {"a": {"capacity": a, "capital": 10}, "b": {"capacity": b, "capital": 10}}
        document["nodes"]["plant"] = {"type": "disposal", "sizes": sizes}
        return document

    # `b` leaves 50 m³ for the well at 10 USD in one future, and `a` leaves 80 in the other.
    notes = notes_of([field(100, 50), field(100, 50), field(20, 100)], [0.5, 0.5])
    assert [row["size"] for row in notes["proposals"][-1]["built"]] == ["b"]
    assert notes["bound"] == pytest.approx(-10 - 0.5 * 500)


def test_a_hedge_that_is_interrupted_resumes_and_ends_alike(tmp_path):
    def interrupt(now):
        if now.stage.startswith("trying them in each future: 2 of"):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        shalewater.hedge(FIELD, ODDS, out=tmp_path, progress=interrupt)
    stages = []
    resumed = shalewater.hedge(
        FIELD, ODDS, out=tmp_path, progress=lambda now: stages.append(now.stage)
    )
    assert any(stage.startswith("trying") and "2 of them earlier" in stage for stage in stages)
    assert resumed.tables["hedge"].equals(shalewater.hedge(FIELD, ODDS).tables["hedge"])
