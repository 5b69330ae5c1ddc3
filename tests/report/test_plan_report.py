"""The report, its tables, the comparison and the drawing."""

import json

import openpyxl
import pandas as pd
import pytest
import yaml
from support import CASES, GAS_STARTER, MARCELLUS, ONE_WELL, PLANS, ROOT, read_case, read_json

import shalewater

BARREL = 0.158987294928


@pytest.fixture(scope="module")
def plan():
    field = shalewater.load(ONE_WELL, overrides={"transport.truck.truck_load": 20})
    return shalewater.solve(field, gap=0, workers=1)


def charts(page):
    return {each.get_attribute("id")[6:] for each in page.locator(".chart").all()}


def card(page, name):
    return float(page.inner_text(f"#total-{name} b").replace(",", ""))


def test_the_page_has_each_chart_and_the_plan_s_totals(cli, browse, tmp_path):
    stored = PLANS / "marcellus_case5.json"
    assert (
        cli("report", stored, "--field", MARCELLUS, "--scenario", "case5", "--out", "r").code == 0
    )
    stated = read_json(stored)
    drawn = sum(row["volume"] for row in stated["flows"] if row["from"].startswith("source"))
    reused = sum(row["volume"] for row in stated["flows"] if row["to"].endswith(".impaired"))
    with browse(tmp_path / "r" / "report.html") as page:
        assert charts(page) >= {
            *("schedule", "cost_shares", "eco_cost_shares", "water_use", "sankey"),
            *("network", "map", "equipment", "stores", "store_quality"),
        }
        for name in ("sustainability_profit", "economic_profit", "eco_cost", "social_profit"):
            assert card(page, name) == pytest.approx(stated["objective"][name], abs=1)
        assert card(page, "fresh_water") == pytest.approx(drawn, abs=1)
        assert card(page, "reused") == pytest.approx(100 * reused / 112_944, abs=0.06)
        assert page.locator("#chart-schedule .barlayer .point").count() == 20
        assert "No bound was proved" in page.inner_text(".finding")
        assert page.inner_text("#agenda").count(" with crew1 on ") == 20
        for chart in page.locator(".chart").all():
            toolbar = chart.locator(".modebar").bounding_box()
            assert toolbar["y"] + toolbar["height"] <= chart.bounding_box()["y"] + 1


def test_the_tables_of_one_well(plan):
    tables = plan.report().tables
    summary = dict(tables["summary"][["quantity", "value"]].to_numpy())
    assert summary["Fresh water drawn"] == pytest.approx(8400)
    assert summary["Disposed"] == pytest.approx(2940)
    assert summary["Driven loaded"] == pytest.approx((8400 * 20 + 2940 * 100) / 20)
    week_4 = tables["actions"].query("`period (week)` == 4")[["action", "node", "count"]]
    assert week_4.to_numpy().tolist() == [
        ["release", "fresh_tank", 18],
        ["bring", "frac_tank", 5],
        ["haul", "frac_tank", 2100 / 20],
    ]
    in_barrels = plan.report(units="field").tables["flows"]
    assert in_barrels["volume (bbl)"].sum() == pytest.approx(2 * (8400 + 2940) / BARREL)
    assert in_barrels["distance (mi)"].max() == pytest.approx(100 / 1.609344)


def test_only_trucks_count_as_trucks():
    arcs = shalewater.solve(CASES / "drought.yaml", gap=0.5, workers=1).to_dict()["arcs"]
    loads = {arc["mode"]: arc.get("truck_load") for arc in arcs}
    assert loads == {None: None, "hose": None, "truck": pytest.approx(110 * BARREL)}


def test_a_report_is_rebuilt_from_the_plan_alone(cli, tmp_path):
    assert cli("solve", ONE_WELL, "--workers", 1, "--out", "first").code == 0
    (tmp_path / "moved").mkdir()
    (tmp_path / "first" / "plan.json").rename(tmp_path / "moved" / "plan.json")
    assert cli("report", "moved")[::2] == (0, "")
    for file in [*(tmp_path / "first").glob("*.csv"), tmp_path / "first" / "report.html"]:
        assert file.read_bytes() == (tmp_path / "moved" / file.name).read_bytes()
    book = pd.read_excel(tmp_path / "moved" / "report.xlsx", sheet_name=None)
    assert set(book) == {file.stem for file in (tmp_path / "moved").glob("*.csv")}
    assert book["flows"]["volume (m3)"].sum() == pytest.approx(2 * (8400 + 2940))


def test_an_edited_plan_is_not_called_optimal(cli, plan, tmp_path):
    edited = plan.to_dict()
    edited["equipment"][-1]["count"] -= 1
    (tmp_path / "plan.json").write_text(json.dumps(edited))
    assert "was edited after it was checked" in cli("report", ".").err
    assert "Nothing is proved" in (page := (tmp_path / "report.html").read_text("utf-8"))
    assert "plan is optimal" not in page
    run = cli("report", ".", "--field", ONE_WELL)
    assert (run.code, "frac_tank, period 5: room" in run.out) == (1, True)


def test_a_bare_plan_needs_its_field(cli):
    run = cli("report", PLANS / "one_well.json", "--out", "r")
    assert (run.code, "--field FILE" in run.err) == (2, True)


def test_a_user_s_own_table_is_not_overwritten(plan, tmp_path):
    (tmp_path / "schedule.csv").write_text("well,date\nA,soon\n")
    with pytest.warns(UserWarning, match="is yours"):
        assert tmp_path / "schedule.shalewater.csv" in plan.report().save(tmp_path)
    assert (tmp_path / "schedule.csv").read_text() == "well,date\nA,soon\n"


def test_names_stay_text(cli, browse, tmp_path):
    names = {
        "One well": "</title></script><script>alert(1)</script>",
        "well1": "=1+1",
        "crew1": "<a href='x'>c</a>",
        "river": "<img src=x onerror=alert(1)>",
        "injection": "@SUM(1)[red]%{x}$a$",
    }
    text = json.dumps(read_case("one_well") | {"scenarios": {}})
    for plain, odd in names.items():
        text = text.replace(plain, odd)
    (tmp_path / "odd.yaml").write_text(yaml.safe_dump(json.loads(text)))
    assert cli("solve", "odd.yaml", "--workers", 1).code == 0
    with browse(tmp_path / "results" / "report.html") as page:
        assert page.title() == page.inner_text("h1") == names["One well"]
        assert page.locator("main img, .chart svg a").count() == 0
        assert names["crew1"] in page.locator("#chart-schedule .legend").text_content()
        assert names["injection"] in page.locator("#chart-network").text_content()
    assert pd.read_csv(tmp_path / "results" / "schedule.csv")["well"].tolist() == ["'=1+1"]
    book = openpyxl.load_workbook(tmp_path / "results" / "report.xlsx")
    assert book["schedule"]["B2"].value == "=1+1"
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}


def test_a_plugin_s_unit_is_drawn_without_the_plugin(register):
    import shalewater_evaporation_pond

    name = register(shalewater_evaporation_pond)
    solved = shalewater.solve(ROOT / "plugins/evaporation_pond/example.yaml", workers=1)
    shalewater.unregister(name)
    figures = solved.report().figures
    assert any(label.startswith("evaporated") for label in figures["sankey"].data[0].node.label)
    assert [note.text for note in figures["stores"].layout.annotations] == ["<b>pond</b>"]
    assert "evaporation pond" in [trace.name for trace in figures["network"].data]


def test_the_page_says_shadow_price_and_the_csv_file_keeps_its_header(plan):
    limit = {"node": "river", "rule": "capacity", "unit": "m3", "periods": [2], "worth": 3}
    report = shalewater.read_plan(plan.to_dict() | {"limits": [limit]}).report()
    assert "<th>Shadow price</th>" in report.to_html()
    assert "<td>3 USD per m³</td>" in report.to_html()
    assert report.tables["limits"]["worth (USD per unit)"].tolist() == [3]


def test_a_plan_and_a_report_show_themselves_in_a_notebook(plan):
    assert "-535,060" in plan._repr_html_()
    assert "<script" not in plan._repr_html_()
    assert plan.report()._repr_html_().startswith("<iframe srcdoc=")
    assert shalewater.read_plan(PLANS / "one_well.json")._repr_html_() is None
    assert list(plan.report().figures["equipment"].data[0].y) == [0, 16, 18, 0, 0, 0]


def test_compare_solves_scenarios_and_reads_them_back(cli, browse, tmp_path):
    names = ["--scenario", "optional", "--scenario", "too_little_disposal", "--base"]
    run = cli("compare", ONE_WELL, *names, "--workers", 1, "--gap", 0)
    assert run.code == 0
    assert "too_little_disposal: no plan exists" in run.out
    assert "optional has the highest value, 535,060 USD above base" in run.out
    table = pd.read_csv(tmp_path / "comparison" / "comparison.csv", index_col="case")
    assert dict(table["status"]) == {
        "base": "optimal",
        "optional": "optimal",
        "too_little_disposal": "no plan",
    }
    assert table["sustainability profit (USD)"][:2].tolist() == pytest.approx([-535_060, 0])
    with browse(tmp_path / "comparison" / "comparison.html") as page:
        assert charts(page) == {
            "difference",
            "profit",
            "cost_shares",
            "eco_cost_shares",
            "water_use",
            "schedule_1",
        }
    assert "-535,060" in cli("compare", "comparison", "--out", "again").out
    assert cli("compare", "comparison/base").code == 2
    both = shalewater.compare({name: tmp_path / "comparison" / name for name in table.index[:2]})
    assert both.figures["profit"].data[0].x == pytest.approx((-535_060, 0))


def test_a_bad_scenario_stops_compare_before_any_solve(cli, tmp_path):
    run = cli("compare", ONE_WELL, "--scenario", "optional", "--scenario", "dayly")
    assert (run.code, "did you mean 'daily'" in run.err) == (2, True)
    assert not (tmp_path / "comparison").exists()


def test_graph_puts_places_on_their_coordinates(cli, browse, tmp_path):
    assert cli("graph", GAS_STARTER).code == 0
    with browse(tmp_path / "graph.html") as page:
        assert charts(page) == {"network", "map"}
    places = {
        name: (x, y)
        for trace in shalewater.draw(GAS_STARTER).figures["map"].data
        if trace.text
        for name, x, y in zip(trace.text, trace.x, trace.y, strict=True)
    }
    assert places == {"river": (0, 0), "north": (15, 12), "south": (18, 2), "injection": (60, 10)}
