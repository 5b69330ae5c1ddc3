"""A results folder has one run's files, and the user's own are never touched."""

import itertools
import json
import os
import threading
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import yaml
from support import DATA, read_json

import shalewater
from shalewater import files
from shalewater.errors import FileWarning
from shalewater.folders import lock
from shalewater.folders import results as folder_results
from shalewater.folders.manifest import MANIFEST
from shalewater.report.core import report

FIELD = {
    "format": 1,
    "horizon": {"periods": 1},
    "nodes": {
        "pad": {"type": "produced_water", "volume": 1000},
        "new": {"type": "disposal", "cost": 1, "sizes": {"one": {"capacity": 600, "capital": 100}}},
        "old": {"type": "disposal", "cost": 10},
    },
    "arcs": [{"from": "pad", "to": ["new", "old"]}],
    "scenarios": {name: {"set": {"nodes.new.cost": 50}} for name in ("dear", "aux")},
}
DEAR = ("--scenario", "dear", "--workers", 1)
"""Here nothing is built, so the word `new` in a table shows it to be of the other plan."""
COST = "nodes.new.cost"


@pytest.fixture(scope="module")
def plans():
    fields = (shalewater.load(FIELD, scenario=each) for each in (None, "dear"))
    return [shalewater.solve(each, workers=1) for each in fields]


@pytest.fixture(autouse=True)
def _quick(monkeypatch, tmp_path):
    (tmp_path / "field.yaml").write_text(yaml.safe_dump(FIELD))
    monkeypatch.setattr(report, "plotly_script", lambda: "")
    monkeypatch.setattr(files, "_PAUSES", (0, 0))


@pytest.fixture
def results(plans, tmp_path):
    plans[0].save(folder := tmp_path / "results")
    plans[0].report().save(folder)
    return folder


@pytest.fixture
def released(tmp_path):
    """What 0.1.0 left of two solves, a sweep and a comparison, less the pages' scripts."""
    with zipfile.ZipFile(DATA / "folders" / "0.1.0.zip") as archive:
        archive.extractall(tmp_path)


@pytest.fixture
def locked(monkeypatch):
    """Files in this set can be neither replaced nor removed, as on Windows while they are open."""
    held = set()

    def guarded(change):
        def call(*paths, **options):
            if Path(paths[-1]).absolute() in held:
                raise PermissionError(13, "Access is denied")
            return change(*paths, **options)

        return call

    for name in ("replace", "unlink"):
        monkeypatch.setattr(os, name, guarded(getattr(os, name)))
    return held


def names(folder):
    found = (each.relative_to(folder) for each in folder.rglob("[!.]*") if each.is_file())
    return {each.as_posix() for each in found if each.parts[0] != "runs"}


def stale(folder):
    return {file.name for file in folder.glob("*.csv") if "new" in file.read_text("utf-8-sig")}


def test_a_second_solve_replaces_every_file(cli, results):
    before = names(results)
    assert {"flows.csv", "actions.csv"} <= stale(results)
    run = cli("solve", "field.yaml", *DEAR)
    assert (run.code, "warning" in run.err) == (0, False)
    assert (names(results), stale(results)) == (before, set())


def test_a_plan_takes_away_another_s_report_and_not_its_own(plans, results):
    before = names(results)
    shalewater.read_plan(results).save(results)
    assert names(results) == before
    plans[1].save(results)
    assert names(results) == {"plan.json"}


def test_a_report_brings_its_plan_if_the_folder_has_another(plans, results):
    plans[1].report().save(results)
    assert (shalewater.read_plan(results).value, stale(results)) == (-10_000, set())


def test_the_command_replaces_a_plan_only_if_told_where(cli, plans, results):
    plans[1].save(results / "dear.json")
    run = cli("report", "results/dear.json")
    assert (run.code, "holds another plan" in run.err) == (2, True)
    before = (results / "plan.json").read_bytes()
    run = cli("report", "results", "--field", "field.yaml", "--set", "nodes.old.cost=20")
    assert (run.code, "left as it is" in run.err) == (0, True)
    assert (results / "plan.json").read_bytes() == before


def test_wherever_saving_is_cut_short_no_two_runs_mix(plans, monkeypatch, tmp_path):
    reports, folder = [plan.report() for plan in plans], tmp_path / "results"
    retry, left = files._retry_while_locked, -1

    def cut_short(*arguments):
        nonlocal left
        if (left := left - 1) == 0:
            raise KeyboardInterrupt
        return retry(*arguments)

    monkeypatch.setattr(files, "_retry_while_locked", cut_short)
    plans[0].save(folder)
    whole = {"plan.json", *(each.name for each in reports[0].save(folder))}
    for steps in itertools.count(1, 3):
        left = steps
        try:
            reports[1].save(folder)
            break
        except KeyboardInterrupt:
            if shalewater.read_plan(folder).value == -10_000:
                assert stale(folder) == set()
            elif (folder / "flows.csv").exists():
                assert "flows.csv" in stale(folder)
        reports[0].save(folder)
        assert names(folder) == whole
        assert not list(folder.glob(".*.tmp"))
    assert steps > len(whole)


def test_the_user_s_files_stay(cli, results):
    own = {"notes.csv": "a,b\n", "report.xlsx": "mine", "plan.json": '{"budget": 1}'}
    own["schedule.csv"] = (results / "schedule.csv").read_text() + "pad,w,1,2,3\n"
    for name, text in own.items():
        (results / name).write_text(text)
    for _ in range(2):
        run = cli("solve", "field.yaml", *DEAR)
        assert {name: (results / name).read_text() for name in own} == own
    assert "has been edited, so the new one is schedule.shalewater.csv" in run.err
    assert sorted(name for name in names(results) if "shalewater" in name) == [
        *("plan.shalewater.json", "report.shalewater.xlsx", "schedule.shalewater.csv")
    ]


def test_a_manifest_cannot_reach_outside_its_folder(plans, results, tmp_path):
    plans[0].save(tmp_path / "other")
    saved = read_json(results / MANIFEST)
    saved["results"]["report"]["parts"] = ["../other"]
    (results / MANIFEST).write_text(json.dumps(saved))
    plans[1].save(results)
    assert (names(results), names(tmp_path / "other")) == ({"plan.json"}, {"plan.json"})


@pytest.mark.usefixtures("released")
def test_a_released_folder_is_cleared_of_ours_alone(plans, tmp_path):
    folder = tmp_path / "results"
    assert {"flows.csv", "flows.shalewater.csv"} <= names(folder)
    (folder / "series.csv").write_text("period,node,price\n")
    with (folder / "schedule.csv").open("a") as file:
        file.write("pad,w,1,2,3\n")
    plans[0].save(folder)
    assert names(folder) == {"plan.json", "series.csv", "schedule.csv"}


@pytest.mark.usefixtures("released")
def test_released_studies_are_replaced(cli, tmp_path):
    assert cli("sweep", "field.yaml", "--vary", f"{COST}=2", "--workers", 1).code == 0
    expected = {"sweep.html", "sweep.xlsx", "sweep.csv", "break_even.csv", "plans/run_1/plan.json"}
    assert names(tmp_path / "sweep") == expected
    run = cli("compare", "sweep", "sweep")
    assert (run.code, "not of this comparison: field" in run.err) == (0, True)
    assert not [each for each in names(tmp_path / "comparison") if "shalewater" in each]


def test_a_stopped_sweep_leaves_only_its_table_and_the_plan_it_began_at(tmp_path):
    def stop(progress):
        if "2 of 3" in progress.stage:
            raise KeyboardInterrupt

    folder = tmp_path / "sweep"
    shalewater.sweep(FIELD, {COST: [1, 50]}, workers=1, out=folder)
    more = {"start_from": folder / "plans" / "run_2", "progress": stop}
    with pytest.raises(KeyboardInterrupt):
        shalewater.sweep(FIELD, {COST: [2, 3, 4]}, workers=1, out=folder, **more)
    assert names(folder) == {"sweep.csv", "plans/run_2/plan.json"}


def test_a_study_keeps_a_solve_and_replaces_the_study_whose_plans_it_takes(cli, results):
    before, shared = names(results), ("--workers", 1, "--out", "results")
    assert "another command's" in cli("sweep", "field.yaml", "--vary", f"{COST}=2", *shared).err
    assert cli("report", "results/plans/run_1").code == 0
    assert cli("tradeoff", "field.yaml", "--points", 2, *shared).code == 0
    added = {"tradeoff.html", "tradeoff.xlsx", "tradeoff.csv", "plans/point_1/plan.json"}
    assert names(results) == before | added


def test_a_comparison_drops_earlier_cases_unless_it_reads_them(cli, results, tmp_path):
    def cases():
        return {each.parent.name for each in tmp_path.glob("comparison/*/*")}

    assert cli("compare", "field.yaml", "--base", "--workers", 1).code == 0
    assert cases() == {"base", "dear", "aux_"}
    assert cli("compare", "comparison/base", "comparison/dear").code == 0
    assert cases() == {"base", "dear"}
    assert (tmp_path / "comparison" / "dear" / "flows.csv").exists()


@pytest.mark.parametrize("held", ["plan.json", "report.xlsx", "flows.csv", "*"])
def test_a_locked_file_never_costs_a_solve(cli, results, locked, held):
    before = names(results)
    locked |= set(results.glob(held))
    run = cli("solve", "field.yaml", *DEAR)
    assert run.code == 0
    for file in locked - set(results.glob(".*")):
        spare = f"{file.stem}.shalewater{file.suffix}"
        assert run.err.count(f"read-only, so the new one is {spare}") == 1
    assert shalewater.read_plan(results).value == -10_000
    assert stale(results) <= {file.name for file in locked}
    locked.clear()
    assert cli("report", "results").code == 0
    assert (names(results), stale(results)) == (before, set())
    assert read_json(results / "plan.json")["objective"]["value"] == -10_000
    assert {each.name for each in results.glob(".*")} - {lock.LOCK_FILE} == {MANIFEST}


def test_a_locked_table_never_costs_a_study(cli, locked, tmp_path):
    assert cli("sweep", "field.yaml", "--vary", f"{COST}=1", "--workers", 1).code == 0
    locked.add(tmp_path / "sweep" / "sweep.csv")
    run = cli("sweep", "field.yaml", "--vary", f"{COST}=2,3", "--workers", 1)
    assert (run.code, "its table in sweep.shalewater.csv" in run.out) == (0, True)
    assert (tmp_path / "sweep" / "sweep.shalewater.csv").read_text().count("optimal") == 2


def test_a_named_file_that_is_locked_gets_a_neighbour(plans, locked, tmp_path):
    locked.add(file := plans[0].save(tmp_path / "best.json"))
    with pytest.warns(FileWarning, match="open in another program"):
        assert plans[1].save(file) == tmp_path / "best.shalewater.json"


def test_a_brief_lock_is_waited_out(locked, monkeypatch, tmp_path):
    locked.add(file := tmp_path / "plan.json")
    monkeypatch.setattr(files, "_PAUSES", (0.001,))
    monkeypatch.setattr(files.time, "sleep", lambda pause: pause and locked.clear())
    assert files.write_or_beside(file, "new") == file


def test_every_json_file_among_a_study_s_plans_is_a_plan(tmp_path):
    shalewater.sweep(FIELD, {COST: [1, 50]}, workers=1, out=tmp_path / "sweep")
    found = sorted((tmp_path / "sweep" / "plans").rglob("*json*"))
    assert [shalewater.read_plan(each).value for each in found] == [-4_700, -10_000]


def test_the_manifest_is_read_under_its_earlier_name(plans, results):
    (results / MANIFEST).rename(results / ".shalewater.json")
    # Only the manifest shows that this table was edited, since its header is still ours.
    (results / "flows.csv").write_text(edited := (results / "flows.csv").read_text() + "1,2\n")
    with pytest.warns(FileWarning, match="has been edited"):
        plans[1].save(results)
    assert (results / "flows.csv").read_text() == edited
    assert [each.name for each in results.glob("*.json")] == ["plan.json"]


def test_a_run_waits_until_another_has_written_all_its_files(plans, monkeypatch, results):
    save_report, other = folder_results.save_report, []

    def interrupted(*arguments):
        """The other run saves between this run's plan and its report."""
        other.append(threading.Thread(target=plans[0].save, args=[results]))
        other[0].start()
        other[0].join(0.3)
        return save_report(*arguments)

    monkeypatch.setattr(folder_results, "save_report", interrupted)
    plans[1].report().save(results)
    other[0].join()
    assert (shalewater.read_plan(results).value, names(results)) == (-4_700, {"plan.json"})


def test_a_folder_that_stays_locked_is_refused_and_left_alone(plans, monkeypatch, results):
    monkeypatch.setattr(lock, "WAIT_SECONDS", 0.01)
    with lock.locked(results), ThreadPoolExecutor() as other:
        error = other.submit(plans[1].save, results).exception()
    assert "another run is still writing" in str(error)
    assert shalewater.read_plan(results).value == -4_700


def test_a_comparison_ends_with_its_own_cases(cli, plans, monkeypatch, tmp_path):
    def another_run_writes(_):
        plans[0].save(tmp_path / "comparison" / "dear")

    monkeypatch.setattr("shalewater.cli.terminal.show_report", another_run_writes)
    assert cli("compare", "field.yaml", "--scenario", "dear", "--workers", 1).code == 0
    case = tmp_path / "comparison" / "dear"
    assert (shalewater.read_plan(case).value, "flows.csv" in names(case)) == (-10_000, True)


@pytest.mark.parametrize("name", ["figure.pdf", "Plan.XLSX", "flows.csv", "map.png"])
def test_the_name_of_a_file_never_becomes_a_folder(cli, plans, tmp_path, name):
    for save in (plans[0].save, plans[0].report().save, shalewater.draw(FIELD).save):
        with pytest.raises(shalewater.InputError, match="Give the name of a folder"):
            save(tmp_path / name)
    for command in (["solve"], ["compare"], ["sweep", "--vary", f"{COST}=1"]):
        assert cli(*command, "field.yaml", "--out", name).code == 2
    assert not (tmp_path / name).exists()


def test_a_folder_s_name_may_have_a_dot(plans, tmp_path):
    assert plans[0].save(tmp_path / "fee_0.5") == tmp_path / "fee_0.5" / "plan.json"
