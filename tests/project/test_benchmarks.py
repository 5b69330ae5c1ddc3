"""The benchmark judges a row by its worst seed, resumes, and never shows a stale run."""

import importlib
import sys
from dataclasses import replace
from types import SimpleNamespace

import pytest
from support import ROOT


@pytest.fixture
def targets(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    return importlib.import_module("targets")


def solved(value, bound=None, exit_code=0):
    history = [] if value is None else [{"seconds": 2, "value": value}]
    usage = {"exit_code": exit_code, "wall": 20, "megabytes": 500}
    return {"value": value, "bound": bound, "history": history, **usage}


def seeded(runs):
    return [run | {"seed": seed, "beside": "ours"} for seed, run in enumerate(runs)]


GOOD = solved(1_650_000, 1_800_000)


@pytest.mark.parametrize(
    ("row", "last", "verdict"),
    [
        ("case1", solved(1_649_300, 1_900_000), "met"),
        ("case1", solved(1_649_200, 1_900_000), "missed: value"),
        ("case1", solved(1_649_500, 1_649_500), "missed: a bound above the best known"),
        ("case1_long", solved(1_649_000, 1_800_000), "met"),
        ("case1_long", solved(1_648_000, 1_790_000), "missed: the release's value"),
        ("case1_long", solved(1_650_000, 1_810_000), "missed: the release's gap"),
        ("case1_long", solved(1_650_000, None), "missed: the release's gap"),
        ("case1_long", GOOD | {"wall": 30}, "missed: the release's wall time"),
        ("offer_work", solved(1_642_000), "met"),
        ("offer_work", solved(1_641_000), "missed: the value of plain_work"),
    ],
)
def test_one_seed_is_enough_to_miss_a_target(targets, row, last, verdict):
    target = targets.goals.targets(None)[row]
    assert targets.verdict(target, seeded([*[GOOD] * 4, last]), [GOOD], [GOOD]) == verdict


def test_seeds_must_agree_where_no_best_plan_is_known(targets):
    field = replace(targets.harness.FIELDS["wells100"], best_known=None)
    target = targets.goals.Target(field, 60, spread=0.001)
    runs = seeded([*[GOOD] * 4, solved(1_648_000)])
    assert targets.verdict(target, runs, [], []) == "missed: spread"


@pytest.mark.parametrize(
    ("row", "seeds", "lacking"),
    [("case1", 4, "seeds"), ("case1_long", 3, "the release"), ("offer_work", 5, "plain_work")],
)
def test_a_row_that_lacks_runs_is_not_met(targets, row, seeds, lacking):
    target = targets.goals.targets(None)[row]
    assert targets.verdict(target, seeded([GOOD] * seeds), [], []) == f"open, for want of {lacking}"


def test_a_solve_with_no_plan_is_a_cell_that_says_so(targets):
    runs = {
        targets.OURS: seeded([GOOD, solved(None, exit_code=4)]),
        "release": seeded([solved(None, exit_code=2)]),
        targets.SCIP: [],
    }
    lines = targets.lines(targets.goals.targets(None)["case1"], runs, "")
    assert [(line["Seeds"], line["Worst value"]) for line in lines] == [
        ("2 of 5", "finds no plan with 1 of 2 seeds"),
        ("1 of 5", "refuses the field"),
        ("0 of 5", "not run"),
    ]


@pytest.fixture
def command(targets, monkeypatch, tmp_path, capsys):
    """Run the script with solves that take no time. Give the solves made, and what is printed."""
    made = []

    def solve(field, limit, seed, out, workers, source, counts_work):
        made.append((source, seed))
        return dict(GOOD)

    def version(name, source):
        return SimpleNamespace(name=name, digest=source, source=source)

    def run(source, *options):
        made.clear()
        monkeypatch.setattr(targets.Version, "of_checkout", lambda name, _: version(name, source))
        monkeypatch.setattr(sys, "argv", ["", "--results", str(tmp_path), "--only", *options])
        targets.main()
        return made, capsys.readouterr().out

    rows = {"case1": targets.goals.targets(None)["case1"]}
    monkeypatch.setattr(targets.goals, "targets", lambda data: rows)
    monkeypatch.setattr(targets.Version, "of_commit", lambda name, _: version(name, "release"))
    monkeypatch.setattr(targets.harness, "solve", solve)
    return run


def test_the_table_goes_on_where_it_stopped(command):
    made, _ = command("a", "case1", "--seeds", "0", "1", "2")
    assert made == [("a", 0), ("release", 0), ("a", 1), ("a", 2)]
    made, printed = command("a", "case1")
    assert made == [("a", 3), ("a", 4)]
    assert "| this checkout | 5 of 5 |" in printed
    assert "| e0792de | 1 of 5 |" in printed
    assert "SCIP alone" not in printed
    assert command("a", "case1", "--release-seeds", "2")[0] == [("release", 1)]


def test_runs_of_other_source_limits_or_hardware_do_not_count(command, targets, monkeypatch):
    command("a", "case1")
    assert "1,650,000" in command("a")[1]
    assert "Not run on this source: case1." in command("b")[1]
    assert "1,650,000" not in command("a", "--time-limit", "5")[1]
    monkeypatch.setattr(targets.harness, "hardware", lambda: "another machine")
    assert "1,650,000" not in command("a")[1]


def test_earlier_runs_of_the_release_count_only_if_asked_for(command):
    command("a", "case1", "--seeds", "0")
    made, printed = command("b", "case1", "--seeds", "0", "--reuse-release")
    assert made == [("b", 0)]
    assert "| e0792de, run earlier | 1 of 5 |" in printed
    assert command("b", "case1", "--seeds", "0")[0] == [("release", 0)]


def test_a_fields_digest_covers_the_tables_of_the_files_that_it_includes(targets):
    wells = (ROOT / "benchmarks" / "fields" / "modern" / "wells.csv").read_bytes()
    assert wells in targets.contents(targets.harness.FIELDS["half_pond"].path)
