"""Where and how often a study's runs are done: resuming, plugins, and a Dask cluster."""

import json
import subprocess
import sys
import threading
import time

import pytest
from support import ONE_WELL, plant_or_well

import shalewater
from shalewater import api
from shalewater.plugin import Number, Unit
from shalewater.solver.processes.pool import WorkerProcess
from shalewater.studies.engine import executors, reuse
from shalewater.studies.engine.inputs import make_run
from shalewater.studies.engine.options import StudyOptions
from shalewater.studies.engine.runner import Runner

VARY = {"nodes.well.cost": [1, 3, 5, 9, 11, 13]}
VALUES = [-100, -300, -500, -700, -700, -700]


@pytest.fixture
def solves(monkeypatch):
    """The well's cost in each run that is carried out here, other than to share or price plans."""
    costs, execute = [], executors.execute

    def counted(text, *more):
        outcome = execute(text, *more)
        if (run := json.loads(text))["effort"] == "solve":
            costs.append(run["document"]["nodes"]["well"]["cost"])
        return outcome

    monkeypatch.setattr(executors, "execute", counted)
    return costs


def test_a_stopped_study_resumes_and_repeats_only_what_has_changed(solves, tmp_path):
    def stop_after_two(progress):
        if "2 of 6" in progress.stage:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        shalewater.sweep(plant_or_well(), VARY, workers=1, out=tmp_path, progress=stop_after_two)
    assert "optimal" in (tmp_path / "sweep.csv").read_text()
    solves.clear()
    study = shalewater.sweep(plant_or_well(), VARY, out=tmp_path)
    assert (sorted(solves), study.table["value"].tolist()) == (
        [5, 9, 11, 13],
        pytest.approx(VALUES),
    )

    solves.clear()
    for file in (tmp_path / "runs").iterdir():
        if '"value": -100.0' in file.read_text():
            file.write_text(file.read_text()[:50])
    shalewater.sweep(plant_or_well(), {"nodes.well.cost": [1, 2, 3]}, out=tmp_path)
    assert sorted(solves) == [1, 2]
    assert len(list((tmp_path / "plans").iterdir())) == 3
    shalewater.sweep(plant_or_well(), VARY, overrides={"nodes.pad.volume": 90}, out=tmp_path)
    assert len(solves) == 2 + 6


@pytest.fixture
def kill(monkeypatch):
    """Have workers killed as they are given their work: so many, and only those in one role."""
    left, send = {}, WorkerProcess.send

    def sent(process, job):
        if left.get(role := getattr(job, "role", None)):
            left[role] -= 1
            process._process.kill()
        send(process, job)

    monkeypatch.setattr(WorkerProcess, "send", sent)
    return left.update


def test_a_run_whose_workers_were_killed_is_tried_again(kill, tmp_path):
    def sweep():
        return shalewater.sweep(plant_or_well(), {"nodes.well.cost": [1]}, workers=1, out=tmp_path)

    kill(alone=4)
    study = sweep()
    assert study.table["status"].tolist() == ["failed"]
    assert "Run the study again" in study.findings[0]
    assert sweep().table["value"].tolist() == [-100]

    lost = {
        "status": "no plan found",
        "reasons": ["a worker stopped while starting (exit code -9)"],
    }
    for file in (tmp_path / "runs").iterdir():  # as earlier releases stored such a run
        file.write_text(json.dumps({"format": 1, "outcome": lost}))
    assert sweep().table["value"].tolist() == [-100]


def test_a_run_that_only_kept_its_warm_start_is_tried_again(kill, tmp_path):
    plan = shalewater.solve(plant_or_well(), workers=1)

    def sweep():
        vary = {"nodes.well.cost": [1]}
        return shalewater.sweep(plant_or_well(), vary, start_from=plan, workers=1, out=tmp_path)

    kill(alone=4)
    study = sweep()
    assert (study.table["value"][0], "Run the study again" in study.findings[0]) == (-700, True)
    assert sweep().table["value"][0] == -100


def test_a_hedge_survives_the_loss_of_a_worker(kill):
    document = plant_or_well() | {"scenarios": {"dry": {"set": {"nodes.pad.volume": 10}}}}
    kill(hedge=1)
    assert shalewater.hedge(document, {"dry": 1}).table["hedged (USD)"].tolist() == [-100]


def test_a_plugin_of_this_process_works_and_its_failure_is_a_row(register, caplog):
    class Pit(Unit):
        type = "pit"
        inlets = ["in"]
        depth = Number("m", "Depth")

        def build(self, node):
            node.spend("pit", 1, node.volume("in", 1) / self.depth)

    register(Pit)
    caplog.set_level("DEBUG", "shalewater.studies")
    document = plant_or_well()
    document["nodes"]["well"] = {"type": "pit", "depth": 1}
    table = shalewater.sweep(document, {"nodes.well.depth": [0, 2]}).table
    assert (table["status"].tolist(), table["value"][1]) == (["failed", "optimal"], -50)
    assert "ZeroDivisionError" in table["reason"][0]
    assert "node.volume(" in caplog.text  # the traceback reaches the plugin's own line


@pytest.fixture
def cluster(tmp_path):
    """A scheduler and two workers on loopback, in a folder apart from the study's."""
    distributed = pytest.importorskip("distributed")
    (apart := tmp_path / "cluster").mkdir()

    def start(program, *arguments):
        command = [sys.executable, "-m", f"distributed.cli.dask_{program}", "--host", "127.0.0.1"]
        quiet = [
            "--no-dashboard",
            "--dashboard-address",
            "127.0.0.1:0",
            "--scheduler-file",
            "at.json",
        ]
        return subprocess.Popen(
            [*command, *quiet, *arguments], cwd=apart, stderr=subprocess.DEVNULL
        )

    processes = [start("scheduler", "--port", "0")]
    processes += [start("worker", "--no-nanny", "--nthreads", "1") for _ in range(2)]
    try:
        while not (apart / "at.json").exists() and processes[0].poll() is None:
            time.sleep(0.1)
        with distributed.Client(scheduler_file=apart / "at.json", timeout=60) as client:
            client.wait_for_workers(2, timeout=60)
            address = client.scheduler.address
        yield address, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_cluster_gives_the_same_table_though_a_worker_is_killed(cluster, monkeypatch, tmp_path):
    address, workers = cluster

    def kill_one(progress):
        if progress.stage == "solving: 1 of 6 done":
            workers[0].kill()

    with monkeypatch.context() as patch:
        patch.delattr(executors, "local")
        far = {"scheduler": address, "out": tmp_path / "far", "progress": kill_one}
        shalewater.sweep(plant_or_well(), VARY, **far)
    assert (workers[0].poll(), workers[1].poll()) == (-9, None)
    near = shalewater.sweep(plant_or_well(), VARY, out=tmp_path / "near")
    assert near.table["value"].tolist() == pytest.approx(VALUES)
    for name in ("sweep.csv", "break_even.csv"):
        assert (tmp_path / "far" / name).read_text() == (tmp_path / "near" / name).read_text()


def test_the_other_studies_give_the_same_tables_on_a_cluster(cluster, monkeypatch):
    volume = {"path": "nodes.pad.volume", "distribution": "uniform", "low": 0.5, "high": 2}
    changes = {"nodes.well.cost": 5, "nodes.well.eco_cost": 1, "uncertainty.volume": volume}
    field = shalewater.load(plant_or_well(), overrides=changes)
    plan = shalewater.solve(field, workers=1)
    early = shalewater.solve(
        shalewater.load(ONE_WELL, overrides={"nodes.pad.wells.well1.start": 2}), workers=1
    )

    def tables(**where):
        studies = [
            shalewater.tradeoff(field, points=2, **where),
            shalewater.stress(field, plan, futures=2, **where),
            shalewater.replan(ONE_WELL, early, 2, work=2, workers=1, **where),
        ]
        assert not any(study.table.empty for study in studies)
        return [study.table.to_csv() for study in studies]

    near = tables()
    monkeypatch.delattr(executors, "local")
    assert tables(scheduler=cluster[0]) == near


def test_a_hedge_is_the_same_on_a_cluster_though_a_worker_is_killed(cluster, monkeypatch):
    (address, workers), volume = cluster, {"distribution": "uniform", "low": 0.05, "high": 0.6}
    document = plant_or_well() | {"uncertainty": {"volume": {"path": "nodes.pad.volume", **volume}}}

    def kill_one(progress):
        if progress.stage.startswith("trying them in each future: 1 of"):
            workers[0].kill()

    near = shalewater.hedge(document, futures=2, fresh=0)
    monkeypatch.delattr(executors, "local")
    far = shalewater.hedge(document, futures=2, fresh=0, scheduler=address, progress=kill_one)
    assert (workers[0].poll(), workers[1].poll()) == (-9, None)
    assert (far.table.to_csv(), far.findings) == (near.table.to_csv(), near.findings)


def test_a_study_builds_each_field_once_and_keeps_its_worker(monkeypatch):
    built, workers = [], []
    compile_field, start = api.compile_field, WorkerProcess.__init__

    def counted(field, *more):
        built.append(field.to_dict()["nodes"]["pad"]["volume"])
        return compile_field(field, *more)

    def started(process, *more):
        workers.append(process)
        start(process, *more)

    def hedge():
        study = shalewater.hedge(document, futures=2, fresh=1, workers=1)
        return [each.to_csv() for each in study.tables.values()], study.findings

    volume = {"path": "nodes.pad.volume", "distribution": "uniform", "low": 0.05, "high": 0.4}
    document = plant_or_well() | {"uncertainty": {"volume": volume}}
    monkeypatch.setattr(api, "compile_field", counted)
    monkeypatch.setattr(WorkerProcess, "__init__", started)
    reused = hedge()
    assert (len(built), len(set(map(str, built))), len(workers)) == (4, 4, 1)
    assert not workers[0].reusable  # it ended with the study

    monkeypatch.setattr(reuse, "_MOST_BYTES", 0)
    monkeypatch.setattr(WorkerProcess, "reusable", False)
    assert hedge() == reused
    assert min(len(built), len(workers)) > 10


def test_an_idle_core_builds_the_models_of_later_runs(monkeypatch):
    def run(volume):
        field = shalewater.load(plant_or_well(), overrides={"nodes.pad.volume": volume})
        return make_run(field, options.each_run())

    def counted(*arguments):
        compiled = compile_field(*arguments)
        builds.release()
        return compiled

    options, builds = StudyOptions(work=1, workers=2), threading.Semaphore(0)
    compile_field = api.compile_field
    monkeypatch.setattr(api, "compile_field", counted)
    with Runner(options) as runner:
        runner.map("now", [run(10)], later=[run(20)])
        assert all(builds.acquire(timeout=60) for _ in range(2))
        monkeypatch.delattr(api, "compile_field")
        assert runner.map("later", [run(20)])[0].value == -200
