"""A solve logs its steps, plans and bounds, and loses none of a worker's tracebacks."""

import logging
import re

import pytest
from support import HAVERLY

import shalewater
from shalewater.solver.channel import Message
from shalewater.solver.options import Options
from shalewater.solver.processes.pool import WorkerPool, WorkerTask


@pytest.fixture(autouse=True)
def verbose(caplog):
    caplog.set_level(logging.DEBUG, "shalewater")


def logged(caplog, level):
    return "\n".join(each.getMessage() for each in caplog.records if each.levelno == level)


def wait_for(pool, kind):
    while (received := pool.messages.get(timeout=120))[1] is not kind:  # only so that a hang ends
        pass
    return received[2]


def test_steps_incumbents_and_bounds_are_logged_with_their_times(caplog):
    plan = shalewater.solve(HAVERLY, workers=1, work=2)
    text, run = logged(caplog, logging.INFO), plan.to_dict()["run"]
    step = run["history"][-1]["step"]
    assert re.search(rf"\d s: worker 0: {step}$", text, re.MULTILINE)
    assert re.search(rf"worker 0: {step} took [\d.]+ s", text)
    incumbents = re.findall(r"\d s: new incumbent of (\S+) USD", text)
    assert incumbents == [f"{each['value']:,.2f}" for each in run["history"]]
    assert f" s: worker 0 sent the upper bound of {run['bounds'][-1]['bound']:,.2f} USD" in text
    assert max(each.levelno for each in caplog.records) < logging.WARNING  # or Python would print


def test_the_traceback_of_a_failed_step_reaches_the_callers_log(caplog):
    program = shalewater.api.compile_field(HAVERLY, {})[1]
    too_short = program.zero_point()[:2]
    with WorkerPool(1) as pool:
        pool.processes[0].send(WorkerTask(program, Options(work=1), "water", 0, 0, too_short, None))
        warning = wait_for(pool, Message.WARNING)
    text = logged(caplog, logging.DEBUG)
    assert "worker 0: planning the water failed\nTraceback" in text
    assert warning.removeprefix("planning the water: ") in text


def test_all_that_a_dead_worker_wrote_is_logged(caplog):
    program = shalewater.api.compile_field(HAVERLY, {})[1]
    with WorkerPool(1) as pool:
        pool.processes[0].send(WorkerTask(program, Options(work=1), "idle", 0, 0, None, None))
        assert wait_for(pool, Message.EXITED).endswith("KeyError: 'idle'")
    text = logged(caplog, logging.DEBUG)
    assert "worker 0 wrote to its standard error:\nTraceback" in text
    assert "portfolio.py" in text
