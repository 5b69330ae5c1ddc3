"""A solve can be stopped or hurt at any moment, and still leaves its best plan and no process."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from planting import channel_for
from support import CASES, MARCELLUS, UNPROVED, read_json

import shalewater
from shalewater.model.compile import compile_model
from shalewater.solver.channel import Message
from shalewater.solver.methods.portfolio import run

linux = pytest.mark.skipif(sys.platform != "linux", reason="finds the workers through /proc")


def wait_for(condition):
    deadline = time.monotonic() + 120  # only so that a hang ends
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def state_and_parent(pid):
    try:
        state, parent, *_ = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    except OSError:
        return "X", 0
    return state, int(parent)


def alive(pid):
    return state_and_parent(pid)[0] not in "XZ"


def workers_of(command):
    pids = (int(each.name) for each in Path("/proc").glob("[0-9]*"))
    return {pid for pid in pids if state_and_parent(pid)[1] == command.pid and alive(pid)}


@pytest.fixture
def solving(tmp_path):
    """A long solve that has written its first plan."""
    arguments = ["solve", UNPROVED, "--time-limit", "600", "--workers", "2", "--out", tmp_path]
    with subprocess.Popen(
        [sys.executable, "-m", "shalewater", *arguments],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        start_new_session=True,
    ) as command:
        try:
            wait_for(lambda: (tmp_path / "plan.json").exists() or command.poll() is not None)
            assert command.poll() is None
            yield command
        finally:
            command.kill()


@linux
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_a_signal_ends_the_solve_with_its_plan(solving, tmp_path, name):
    workers = workers_of(solving)
    assert len(workers) == 2
    os.killpg(solving.pid, getattr(signal, name))  # to the whole group, as a terminal does
    assert solving.wait(120) == 0
    assert not any(map(alive, workers))
    assert read_json(tmp_path / "plan.json")["run"]["interrupted"]
    assert shalewater.verify(UNPROVED, tmp_path).holds


@linux
def test_killed_workers_are_replaced_and_the_plan_is_kept(solving, tmp_path):
    before, killed = shalewater.read_plan(tmp_path).value, workers_of(solving)
    for pid in killed:
        os.kill(pid, signal.SIGKILL)
    wait_for(lambda: len(workers_of(solving) - killed) == 2)
    workers = workers_of(solving)
    solving.terminate()
    assert solving.wait(120) == 0
    wait_for(lambda: not any(map(alive, workers)))  # one that was just starting ends by itself
    plan = read_json(tmp_path / "plan.json")
    assert plan["objective"]["value"] >= before
    assert any("a worker stopped" in each for each in plan["run"]["warnings"])
    assert shalewater.verify(UNPROVED, tmp_path).holds


@linux
def test_a_killed_command_leaves_its_plan_and_no_worker(solving, tmp_path):
    workers = workers_of(solving)
    assert len(workers) == 2
    solving.kill()
    wait_for(lambda: not any(map(alive, workers)))
    assert shalewater.verify(UNPROVED, tmp_path).holds


@pytest.mark.parametrize(
    "step", ["schedule.search.ScheduleSearch.run", "bounds.relaxation.Relaxation.cut"]
)
def test_an_error_costs_only_its_step(monkeypatch, step):
    def fail(*_, **__):
        raise RuntimeError("out of order")

    monkeypatch.setattr(f"shalewater.solver.{step}", fail)
    program = compile_model(shalewater.build(shalewater.load(CASES / "reuse.yaml")))
    told = []
    channel = channel_for(program, lambda *news: told.append(news), work=5)
    run(channel, "alone")
    troubles = [content for news, content in told if news is Message.WARNING]
    assert troubles
    assert all(each.endswith("RuntimeError: out of order") for each in troubles)
    assert channel.value == pytest.approx(219_503, rel=2e-4)


@pytest.mark.usefixtures("fresh_workers")
def test_a_budget_in_work_gives_the_same_plan_twice():
    field = shalewater.load(MARCELLUS)
    first, second = (shalewater.solve(field, work=1, seed=1).to_dict() for _ in range(2))
    assert first["status"] == "feasible"
    assert first.pop("run")["work"] == second.pop("run")["work"] == 1
    assert first == second


@pytest.mark.parametrize("workers", [1, 3])
def test_any_number_of_workers_finds_the_optimum(cli, tmp_path, workers):
    assert cli("solve", CASES / "crews.yaml", "--workers", workers).code == 0
    plan = read_json(tmp_path / "results" / "plan.json")
    assert (plan["status"], plan["run"]["workers"]) == ("optimal", workers)
    assert plan["objective"]["value"] == pytest.approx(1_896_860, rel=1e-4)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--workers", 0], "workers must be from 1"),
        (["--work", 0], "the work must be a number above 0"),
        (["--work", 1, "--solver", "highs"], "cannot be kept by another solver"),
    ],
)
def test_a_bad_budget_is_refused(cli, options, cause):
    run = cli("solve", CASES / "crews.yaml", *options)
    assert run.code == 2
    assert cause in run.err
