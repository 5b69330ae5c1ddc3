"""What the summary, the report and `compare` say of batches, products and discounting."""

import pandas as pd
import pytest
from support import DATA

import shalewater
from shalewater.cli.summary import show_plan
from shalewater.measures.display import format_money

ONE_PAD = DATA / "today" / "one_pad.yaml"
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
    def present_value(month, usd):
        return usd * 1.1 ** (-(month - 0.5) / 12)

    oil = {7: 2000 + 900, 8: 1500 + 700, 9: 1000, 10: 800}
    flowback = {7: 2000 + 500, 8: 1000, 9: 500}
    after = sum(present_value(t, (350 * 0.875 - 40) * m3) for t, m3 in oil.items())
    after += present_value(7, 200_000 * 0.1 * 0.875) - sum(
        present_value(t, 8 * m3) for t, m3 in flowback.items()
    )
    text = summary(monthly, capsys)
    assert "The NPV at 10% a year is 1.012 million USD" in text
    assert f"{format_money(after)} after it" in text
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
