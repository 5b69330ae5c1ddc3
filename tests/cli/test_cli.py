"""The commands: exit codes, the two streams, and the files that they leave."""

import errno
import os

import pytest
from support import HAVERLY, ONE_WELL, PLANS, read_json

import shalewater

TYPES = [
    *("cwt", "discharge", "disposal", "frac_tank", "freshwater_tank", "impoundment"),
    *("junction", "mee_mvr", "msmd", "pretreatment", "source", "wellpad"),
]


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir() if file.is_file()}


@pytest.fixture
def results(tmp_path):
    """A folder that holds an earlier plan."""
    return shalewater.read_plan(PLANS / "reuse.json").save(tmp_path / "results").parent


def test_solve_then_verify(process, tmp_path):
    run = process("solve", ONE_WELL, "--out", "a/b")
    assert run.code == 0, run.err
    for text in ("well1", "Eco-cost", "407,100.00", "-535,060.00", "Reused", "bound", "plan.json"):
        assert text in run.out
    assert "best -535,060 USD" in run.err
    assert "s left" not in run.out
    assert "\x1b" not in run.out + run.err
    assert {"plan.json", "report.html", "report.xlsx"} < set(contents(tmp_path / "a" / "b"))

    run = process("verify", ONE_WELL, "a/b")
    assert (run.code, run.err) == (0, "")
    assert run.out.startswith("The plan holds.")


def test_a_plan_remembers_its_scenario(cli):
    assert cli("solve", HAVERLY, "--scenario", "haverly2", "--workers", 1).code == 0
    assert cli("verify", HAVERLY, "results", "--scenario", "haverly2").code == 0
    run = cli("verify", HAVERLY, "results")
    assert run.code == 1
    assert "made with --scenario haverly2" in run.err


def test_check_writes_one_line_and_no_file(cli, tmp_path):
    assert cli("check", HAVERLY) == (0, f"{HAVERLY} is valid: 6 nodes, 6 arcs, 1 period.\n", "")
    assert contents(tmp_path) == {}


def test_help_and_version(cli):
    run = cli("--help")
    assert run.code == 0
    assert {"solve", "check", "verify", "expand", "units"} <= set(run.out.split())
    assert cli("--version") == (0, f"shalewater {shalewater.__version__}\n", "")


@pytest.mark.parametrize("kind", TYPES)
def test_units_lists_and_describes(cli, kind):
    assert kind in cli("units").out.split()
    run = cli("units", kind)
    assert (run.code, run.err) == (0, "")
    assert run.out.startswith(f"{kind}: ")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "Usage"),
        (["plan"], "No such command"),
        (["units", "welpad"], "did you mean 'wellpad'"),
        (["check", "."], "cannot be read"),
        (["verify", HAVERLY], "PLAN"),
        (["solve", HAVERLY, "--method", "magic"], "two-step"),
        (["solve", HAVERLY, "--time-limit", "0"], "time limit"),
        (["solve", HAVERLY, "--time-limit", "nan"], "time limit"),
        (["solve", HAVERLY, "--gap", "-1"], "gap"),
        (["solve", HAVERLY, "--workers", "0"], "workers"),
        (["solve", HAVERLY, "--out", HAVERLY / "results"], "is not a folder"),
        (["solve", HAVERLY, "--out", "x" * 300], "cannot be written"),
        (["verify", HAVERLY, "x" * 300], "cannot be read"),
    ],
)
def test_bad_usage_is_exit_2(cli, arguments, cause):
    run = cli(*arguments)
    assert (run.code, run.out) == (2, "")
    assert cause in run.err


def test_bad_input_shows_no_traceback(process):
    run = process("solve", "absent.yaml")
    assert run == (2, "", "error: absent.yaml: cannot be read: no such file or directory\n")


@pytest.mark.parametrize(
    ("options", "code", "cause"),
    [
        (["--set", "horizon.periods=0"], 2, "horizon.periods"),
        (["--scenario", "too_little_disposal"], 3, "no plan exists"),
        (["--time-limit", "1e-9"], 4, "one may exist"),
    ],
)
def test_a_failed_run_leaves_earlier_results_whole(cli, results, options, code, cause):
    before = contents(results)
    run = cli("solve", ONE_WELL, *options)
    assert (run.code, run.out) == (code, "")
    assert cause in run.err
    assert contents(results) == before


@pytest.mark.parametrize("method", ["auto", "two-step", "global"])
def test_a_value_with_no_limit_is_bad_input(cli, results, method):
    before = contents(results)
    endless = ["--set", "nodes.x={type: discharge, price: 11}", "--time-limit", 10]
    run = cli("solve", HAVERLY, "--method", method, *endless)
    assert (run.code, run.out) == (2, "")
    assert "capacity" in run.err
    assert contents(results) == before


def test_a_full_disk_leaves_earlier_results_whole(cli, results, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    before = contents(results)
    monkeypatch.setattr(os, "fsync", full)
    run = cli("solve", HAVERLY)
    assert run.code == 2
    assert "plan.json: cannot be written: no space left" in run.err
    assert contents(results) == before


@pytest.mark.skipif(os.name != "posix", reason="an open file cannot be replaced")
def test_a_reader_of_the_old_plan_never_sees_the_new_one(cli, results):
    before = contents(results)["plan.json"]
    with (results / "plan.json").open("rb") as reader:
        assert cli("solve", HAVERLY).code == 0
        assert reader.read() == before
    assert read_json(results / "plan.json")["objective"]["value"] == pytest.approx(400, abs=0.5)
    assert not [name for name in contents(results) if name.endswith(".tmp")]


def test_a_name_is_neither_markup_nor_a_terminal_code(cli):
    run = cli("solve", HAVERLY, "--set", r'name="[/red] :smile: \e[2J"')
    assert run.code == 0
    assert run.out.startswith(r"[/red] :smile: \x1b[2J")


def test_a_terminal_with_no_unicode_gets_its_answer(process):
    run = process("units", "source", PYTHONIOENCODING="ascii")
    assert (run.code, run.err) == (0, "")
    assert "capacity" in run.out


@pytest.mark.skipif(os.name != "posix", reason="a closed pipe fails otherwise")
@pytest.mark.parametrize(
    ("arguments", "code"),
    [
        (["expand", ONE_WELL], 0),
        (["verify", ONE_WELL, PLANS / "one_well.json"], 0),
        (["verify", ONE_WELL, PLANS / "reuse.json"], 1),
    ],
)
def test_a_reader_that_leaves_early_does_not_change_the_exit_code(process, arguments, code):
    reading, writing = os.pipe()
    os.close(reading)
    with os.fdopen(writing) as pipe:
        run = process(*arguments, stdout=pipe)
    assert run.code == code
    assert "Error" not in run.err
