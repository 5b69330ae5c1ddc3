"""What the summary, the report and `compare` say of today's wells."""

import json

import pandas as pd
import pytest
from support import DATA, ONE_WELL

import shalewater
from shalewater.cli.pinning import pinned
from shalewater.cli.summary import show_plan
from shalewater.measures.display import money

ONE_PAD = DATA / "today" / "one_pad.yaml"
FOUR_PADS = DATA / "today" / "four_pads.yaml"
BARREL = 0.158987294928


def solved(file, scenario=None, **overrides):
    field = shalewater.load(file, scenario=scenario, overrides=overrides)
    return shalewater.solve(field, gap=0, workers=1)


@pytest.fixture(scope="module")
def undiscounted():
    """The job fills weeks 1 to 3; b flows from week 4 and a from week 5, of 6."""
    return solved(ONE_PAD, "undiscounted")


@pytest.fixture(scope="module")
def monthly():
    return solved(ONE_PAD, "monthly", **{"horizon.start": "2027-01-01"})


def summary(plan, capsys):
    capsys.readouterr()
    show_plan(plan)
    return " ".join("".join(capsys.readouterr()).split())


def test_each_product_inside_the_horizon_and_after(undiscounted):
    products = undiscounted.report(units="field").tables["products"].set_index("product")
    inside, after = 3000 + 2500 + 2000 + 1600 + 1200, 2000 + 1500 + 1000 + 800 + 900 + 700
    assert products.loc["oil"].tolist() == pytest.approx(
        ["bbl", inside / BARREL, after / BARREL, 400 * inside + 350 * after, 350 * after]
    )
    assert products.loc["gas", "unit"] == "Mcf"


def test_the_water_s_cost_has_no_other_money(undiscounted):
    chart = undiscounted.report().figures["cost_shares"]
    fresh, disposed = 120_000 * 1, (4000 + 3000 + 3000 + 2000 + 1000) * 6
    assert f"{fresh + disposed:,} USD in all" in chart.layout.title.text


def test_the_summary_gives_the_npv_and_what_falls_after_the_horizon(monthly, capsys):
    def worth(month, usd):
        return usd * 1.1 ** (-(month - 0.5) / 12)

    oil = {7: 2000 + 900, 8: 1500 + 700, 9: 1000, 10: 800}
    flowback = {7: 2000 + 500, 8: 1000, 9: 500}
    after = sum(worth(t, (350 * 0.875 - 40) * m3) for t, m3 in oil.items())
    after += worth(7, 200_000 * 0.1 * 0.875) - sum(worth(t, 8 * m3) for t, m3 in flowback.items())
    text = summary(monthly, capsys)
    assert "The NPV at 10% a year is 1.012 million USD" in text
    assert f"{money(after)} after it" in text
    totals = dict(monthly.report().tables["summary"][["quantity", "value"]].to_numpy())
    assert totals["Profit after the horizon"] == pytest.approx(after)


def test_monthly_steps_are_never_called_weeks(monthly, capsys, tmp_path):
    files = monthly.report().save(tmp_path)
    texts = [file.read_text("utf-8") for file in files if file.suffix == ".csv"]
    page = files[0].read_text("utf-8")
    texts.append(page[page.index("<main>") : page.index("</script>")])  # with the charts' data
    assert monthly.report().figures["schedule"].data[0].text == ("a, b",)
    assert not [text for text in [*texts, summary(monthly, capsys)] if "week" in text.lower()]
    assert set(monthly.table("series")["date"].dt.day) == {1}
    assert monthly.table("schedule")["batch"].tolist() == ["first", "first"]


def test_only_what_the_wells_yield_is_charted():
    prices = [400, 410, 420, 430, 440, 450]
    plan = solved(ONE_PAD, **{"nodes.pad.wells.a.gas": [0], "products.oil.price": prices})
    figures = plan.report(units="field").figures
    lines = {each.name: each.y for each in figures["schedule"].data if "price" in str(each.name)}
    assert lines == {"oil price": pytest.approx([usd * BARREL for usd in prices], rel=1e-5)}
    assert [each.name for each in figures["production"].data] == ["oil"]


def test_a_plan_with_no_wells_gets_a_warning(cli, tmp_path):
    run = cli("solve", ONE_PAD, "--scenario", "all_water_at_once", "--workers", 1)
    assert "warning: No well is fractured" in run.err
    assert "leaves out every well" in (tmp_path / "results" / "report.html").read_text("utf-8")


def test_a_hundred_wells_left_out_are_all_named_in_a_few_lines(undiscounted, capsys, tmp_path):
    why = {"reason": "does not pay", "detail": "it loses"}
    rows = [{"node": f"p{n // 5}", "well": f"w{n:03}", **why} for n in range(100)]
    plan = shalewater.read_plan(undiscounted.to_dict() | {"left_out": rows})
    page, book, *_ = plan.report().save(tmp_path)
    assert "100 of 102 wells are left out: does not pay (100)" in page.read_text("utf-8")
    for table in (plan.table("left_out"), pd.read_excel(book, sheet_name="left_out")):
        assert table.drop(columns="batch").to_dict("records") == rows
    show_plan(plan)
    lines = [line for line in capsys.readouterr().out.splitlines() if " on p" in line]
    assert len(lines) < 10
    assert all(row["well"] in "".join(lines) for row in rows)


def test_a_plan_without_crews_has_them_from_its_schedule():
    data = solved(ONE_WELL).to_dict()
    first = data["schedule"][0] | {"start": 1, "end": 2}
    data["schedule"] = [first, first | {"node": "other", "start": 5, "end": 5}]
    del data["crews"]
    crews = shalewater.read_plan(data).table("crews")
    assert crews.to_numpy().tolist() == [["crew1", 2, 2, 3, 0, 2]]


def test_a_difference_adds_up_by_source(undiscounted):
    """A week later, the last week's oil is sold at 350 and its flowback costs 8, not 6."""
    late = solved(ONE_PAD, "undiscounted", **{"nodes.pad.wells.a.start": 2})
    tables = shalewater.compare({"late": late, "early": undiscounted}).tables
    gains = dict(tables["comparison_difference"][["item", "gain (USD)"]].to_numpy())
    assert sum(gains.values()) == round(undiscounted.value - late.value)
    assert {source: usd for source, usd in gains.items() if usd} == {
        "oil, net of royalty and its cost": (2500 + 1200) * 50 * 0.875,
        "later flowback": (3000 + 1000) * 8,
        "disposal": -(3000 + 1000) * 6,
    }
    assert tables["comparison_jobs"][["wells", "change"]].to_numpy().tolist() == [
        ["a, b", "1 week earlier"]
    ]


def test_a_difference_adds_up_under_weights_and_discounting(monthly):
    changes = {"products.oil.eco_cost": 7, "objective.eco": 0.5}
    weighted = solved(ONE_PAD, **changes)
    gains = shalewater.compare({"a": monthly, "b": weighted}).tables["comparison_difference"]
    assert gains["gain (USD)"].sum() == abs(round(weighted.value) - round(monthly.value))
    assert "not in the ledger" not in gains["item"].tolist()


def test_a_sweep_of_a_price_says_what_it_leaves_alone():
    study = shalewater.sweep(ONE_PAD, {"products.oil.price": [500]}, workers=1)
    assert study.findings[-1].endswith("After it, beyond.prices.oil holds.")
    assert "net present value (NPV) at 10% a year" in study.to_html()


def test_compare_takes_an_operator_s_schedule(cli, tmp_path):
    (tmp_path / "ours.csv").write_text("Well,Start,Crew\nb,1/20/2027,crew1\n")
    dated = ("--set", "horizon.start=2027-01-04")
    run = cli("compare", ONE_PAD, "--schedule", "ours.csv", *dated, "--workers", 1, "--gap", 0)
    assert "optimised starts 1 job (2 wells) earlier by 2 weeks" in run.out
    given = json.loads((tmp_path / "comparison" / "given" / "plan.json").read_text())
    assert [(row["well"], row["start"]) for row in given["schedule"]] == [("a", 3), ("b", 3)]


def test_wells_that_a_schedule_lacks_are_not_fractured(tmp_path):
    (table := tmp_path / "ours.csv").write_text("node,batch,start\nC,first,4\n")
    nodes = pinned(shalewater.load(FOUR_PADS, scenario="optional"), table).to_dict()["nodes"]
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
