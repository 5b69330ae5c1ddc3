"""`compare --schedule` reads an operator's own schedule."""

import json

import pytest
from support import DATA

import shalewater
from shalewater.cli.given_schedule import with_schedule

ONE_PAD = DATA / "today" / "one_pad.yaml"
FOUR_PADS = DATA / "today" / "four_pads.yaml"


def test_compare_takes_an_operator_s_schedule(cli, tmp_path):
    (tmp_path / "ours.csv").write_text("Well,Start,Crew\nb,1/20/2027,crew1\n")
    dated = ("--set", "horizon.start=2027-01-04")
    run = cli("compare", ONE_PAD, "--schedule", "ours.csv", *dated, "--workers", 1, "--gap", 0)
    assert "optimised starts 1 job (2 wells) earlier by 2 weeks" in run.out
    given = json.loads((tmp_path / "comparison" / "given" / "plan.json").read_text())
    assert [(row["well"], row["start"]) for row in given["schedule"]] == [("a", 3), ("b", 3)]


def test_wells_that_a_schedule_lacks_are_not_fractured(tmp_path):
    (table := tmp_path / "ours.csv").write_text("node,batch,start\nC,first,4\n")
    nodes = with_schedule(shalewater.load(FOUR_PADS, scenario="optional"), table).to_dict()["nodes"]
    starts = {name: w["start"] for n in nodes.values() for name, w in n.get("wells", {}).items()}
    assert starts == {"c1": 4, "c2": 4}


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ("pad,start\nA,1", "no start for wells that the field requires: b1 on B"),
        ("pad,well,start\nA,a11,1", "ours.csv:2 (column B): there is no well 'a11'"),
        ("well,start\na1,1\na2,2", "has the start 1 from an earlier row for it or its batch"),
        ("pad,start\nA,2027-01-04", "horizon.start must be given"),
        ("pad,start\nA,1.5", "'1.5' must be a period's number"),
        ("pad,start (month)\nA,1", "the starts are in months, but the horizon is in weeks"),
        ("pad,start\nA,1/2/2027", "may be 2027-01-02 or 2027-02-01; write the year first"),
        ("pad,start,crew\nA,1,crew9", "there is no crew 'crew9'"),
        ("pad,start", "the table has no rows"),
        ("name,start\nA,1", "there is no column 'pad' or 'well'"),
        ("well,start\na1,1\nb1,5\nc1,9\nd1,20", "ours.csv: nodes.D.wells"),
    ],
)
def test_a_bad_schedule_is_refused_before_any_solve(cli, tmp_path, text, told):
    (tmp_path / "ours.csv").write_text(text)
    run = cli("compare", FOUR_PADS, "--schedule", "ours.csv")
    assert run.code == 2
    assert told in run.err
