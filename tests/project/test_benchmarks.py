"""The benchmark judges a row by its worst seed, and says why a solve left no plan."""

import importlib

import pytest
from support import ROOT


@pytest.fixture
def row(monkeypatch):
    """The lines of the table for some solves, and for the release's."""
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    targets = importlib.import_module("targets")

    def lines(name, ours, released=()):
        runs = {targets.OURS: ours} | ({"release": released} if released else {})
        record = {"seconds": 60, "against": "release", "seeds": range(len(ours)), "runs": runs}
        return targets.rows(targets.goals.targets(None)[name], record)

    return lines


def solved(value, bound=None, exit_code=0):
    history = [] if value is None else [{"seconds": 2, "value": value}]
    usage = {"exit_code": exit_code, "wall": 60, "megabytes": 500}
    return {"value": value, "bound": bound, "history": history, **usage}


@pytest.mark.parametrize(
    ("value", "bound", "verdict"),
    [
        (1_648_500, 1_700_000, "met"),
        (1_647_500, 1_700_000, "missed: the release's value"),
        (1_650_000, 1_900_000, "missed: gap"),
        (1_650_000, None, "missed: gap"),
        (1_649_000, 1_649_000, "missed: a bound above the best known"),
    ],
)
def test_one_seed_is_enough_to_miss_a_target(row, value, bound, verdict):
    good = solved(1_650_000, 1_700_000)
    assert row("case1", [good, solved(value, bound)], [good, good])[0]["Targets"] == verdict


def test_a_solve_with_no_plan_is_a_cell_that_says_so(row):
    ours = [solved(14_700_000), solved(None, exit_code=4)]
    lines = row("field200_windows", ours, [solved(None, exit_code=2)] * 2)
    assert [(line["Worst value"], line["Targets"]) for line in lines] == [
        ("finds no plan with 1 of 2 seeds", "missed: exit code, value, spread"),
        ("refuses the field", ""),
    ]


def test_a_row_without_the_release_does_not_claim_to_match_it(row):
    (line,) = row("case3", [solved(900_000)])
    assert line["Targets"] == "met; not compared with the release"
