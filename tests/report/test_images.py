"""Charts are saved as PDF, SVG and PNG, from Python and from any page."""

import asyncio
import re
import sys
from xml.etree import ElementTree

import pytest
from PIL import Image
from support import MARCELLUS, ONE_WELL, PLANS

import shalewater
from shalewater.api import reprice
from shalewater.report.core import browser, images, plot
from shalewater.report.core.page import Chart, Page
from shalewater.report.core.report import page_of
from shalewater.report.core.saved_page import charts_in, page_in

OUTSIDE = """() => {
    const edge = document.documentElement.getBoundingClientRect();
    return [...document.querySelectorAll('text')].filter(text => {
        const box = text.getBoundingClientRect();
        return box.top < 0 || box.left < 0 || box.right > edge.right || box.bottom > edge.bottom;
    }).map(text => text.textContent);
}"""


def texts(svg):
    return ["".join(each.itertext()) for each in ElementTree.parse(svg).findall(".//{*}text")]


def report_of(*charts):
    return shalewater.Report(Page("Field", "", sections={"Charts": charts}), [], "report")


@pytest.fixture
def report():
    """A heatmap of two layers with names that Plotly could misread, and a very long legend."""
    rows = {"a<b> & $x$": [1, 0, 3], "Añelo": [0, 2, 2]}
    heatmap = plot.heatmap(rows, "week", range(1, 4), "On site")
    heatmap["data"].append(heatmap["data"][0] | {"z": [[None, 1, None], []]})
    lines = [plot.line(f"pond {n} of the north", [1, 2], [n, n], plot.stroke(n)) for n in range(30)]
    layout = {"height": 200, "xaxis": plot.titled("Week")}
    return report_of(
        Chart("fleets", 'On site: "a" & <b>', heatmap),
        Chart("levels", "Levels", {"data": lines, "layout": layout}),
    )


@pytest.fixture
def drawn(monkeypatch):
    """The pictures that were asked of the browser, which is not started."""
    asked = []
    monkeypatch.setattr(browser, "render", lambda each: asked.extend(each) or [b""] * len(each))
    return asked


def test_each_format_has_the_width_asked_for_and_a_vector_has_no_bitmap(
    cli, chromium, report, tmp_path
):
    report.save(tmp_path / "results")
    formats = ("--format", "pdf", "--format", "SVG", "--format", ".png")
    run = cli("charts", "results", "--chart", "fleets", "--width", 127, *formats)
    assert run.code == 0, run.err
    assert 'fleets.pdf: On site: "a" & <b>' in run.out

    pdf = (tmp_path / "charts" / "fleets.pdf").read_bytes()
    (width,) = re.findall(rb"/MediaBox \[0 0 ([\d.]+)", pdf)
    assert float(width) == pytest.approx(5 * 72, abs=1)
    assert b"/FontFile" in pdf
    assert b"/Subtype /Image" not in pdf
    assert b"Kaleido" not in pdf

    svg = tmp_path / "charts" / "fleets.svg"
    assert float(ElementTree.parse(svg).getroot().get("width")) == pytest.approx(5 * 96)
    assert {"a<b> & $x$", "Añelo", "Week", "On site"} <= set(texts(svg))
    cells = ElementTree.parse(svg).findall(".//{*}g[@class='point']/{*}path")
    tops = [re.match(r"M[\d.]+,([\d.]+)", cell.get("d"))[1] for cell in cells]
    assert (len(tops), len(set(tops))) == (5, 2)  # zero is left white, and both layers share rows
    assert "<image" not in svg.read_text("utf-8")

    with Image.open(tmp_path / "charts" / "fleets.png") as png:
        assert (png.width, round(png.info["dpi"][0])) == (5 * 300, 300)
        assert png.convert("RGBA").getpixel((0, 0)) == (255, 255, 255, 255)


def test_a_long_legend_is_whole_and_a_notebook_can_save_it(browse, report, tmp_path):
    async def cell():
        return report.save_chart("levels", tmp_path / "figures" / "one.svg", width=85)

    svg = asyncio.run(cell())
    assert {f"pond {n} of the north" for n in range(30)} <= set(texts(svg))
    with browse(svg) as page:
        assert page.evaluate(OUTSIDE) == []
        assert page.locator(".scrollbar").get_attribute("height") == "0"


def test_a_saved_page_gives_back_the_charts_of_its_report(report, tmp_path):
    report.save(tmp_path / "page.html")
    assert page_in(tmp_path) == tmp_path / "page.html"
    assert charts_in(tmp_path / "page.html") == page_of(report).charts


def test_a_plan_needs_no_page_and_a_chart_s_name_stays_in_the_folder(cli, drawn, tmp_path):
    plan = reprice(shalewater.load(ONE_WELL), shalewater.read_plan(PLANS / "one_well.json"))
    plan.save(tmp_path / "results")
    assert cli("charts", "results").code == 0
    assert {path.stem for path in tmp_path.glob("charts/*.pdf")} == set(plan.report().figures)
    assert cli("charts", "results/plan.json", "--chart", "sankey", "--out", "a.SVG").code == 0
    assert (drawn[-1].format, drawn[-1].figure["data"][0]["type"]) == ("svg", "sankey")

    odd = report_of(Chart("../up", "", {"data": [], "layout": {"height": 99}}))
    assert odd.save_charts(tmp_path / "odd", "svg") == [tmp_path / "odd" / "up.svg"]


def test_a_printed_schedule_labels_every_well_that_has_room():
    field = shalewater.load(MARCELLUS, scenario="case5")
    plan = reprice(field, shalewater.read_plan(PLANS / "marcellus_case5.json"))
    (schedule,) = images.chosen(page_of(plan.report()).charts, ["schedule"])
    wide, narrow = (images.for_print(schedule.figure, mm)["data"][0]["text"] for mm in (180, 85))
    assert wide == [str(number) for number in range(1, 21)]
    assert ("3" in narrow, "13" in narrow) == (True, False)  # of five weeks, and of one


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("page.html --chart level", "there is no chart 'level'; did you mean 'levels'?"),
        ("page.html --format jpg", "pdf, svg or png, not as 'jpg'"),
        ("page.html --out a.jpg", "cannot be written as a .jpg file"),
        ("page.html --out a.pdf", "one --chart of: fleets, levels"),
        ("page.html --out a.pdf --chart levels --format png", "--format differs from the ending"),
        ("page.html --width 7", "in mm, from 80 to 600, not 7"),
        ("page.html --width nan", "in mm, from 80 to 600, not nan"),
        ("blank.html", "the page has no charts"),
        ("cut.html", "cut.html: is not a page that shalewater wrote, or it is damaged"),
        ("missing.html", "missing.html: cannot be read"),
        ("field.yaml", "field.yaml: is a superstructure"),
        ("empty", "empty: has no page and no plan"),
        (".", "name one of them: blank.html, cut.html, page.html"),
    ],
)
def test_a_wrong_request_is_refused_before_the_browser_starts(
    cli, drawn, monkeypatch, report, tmp_path, arguments, cause
):
    monkeypatch.setattr("shalewater.report.core.report.plotly_script", str)  # it takes 5 MB
    page = report.save(tmp_path / "page.html")[0].read_text("utf-8")
    report_of().save(tmp_path / "blank.html")
    (tmp_path / "cut.html").write_text(page[: page.index('"charts"')], "utf-8")
    (tmp_path / "empty").mkdir()
    run = cli("charts", *arguments.split())
    assert (run.code, drawn) == (2, [])
    assert cause in run.err


def test_the_error_says_what_to_install(monkeypatch, report, tmp_path):
    with pytest.raises(shalewater.InputError, match=r"must end in \.pdf, \.svg or \.png"):
        report.save_chart("levels", tmp_path / "levels")
    monkeypatch.setenv("BROWSER_PATH", "nowhere")
    with pytest.raises(
        shalewater.InputError, match="needs a browser, and there is none at nowhere"
    ):
        report.save_charts(tmp_path)
    (tmp_path / "kaleido.py").touch()  # like the releases before 1.0, it lacks what we import
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    with pytest.raises(shalewater.InputError, match=re.escape('pip install ".[charts]"')):
        report.save_charts(tmp_path)
    assert not any(tmp_path.glob("*.pdf"))


@pytest.mark.skipif(sys.platform == "win32", reason="the browser is a shell script")
def test_a_browser_that_never_answers_is_given_up(monkeypatch, report, tmp_path):
    (mute := tmp_path / "mute").write_text("#!/bin/sh\nexec sleep 600\n")
    mute.chmod(0o755)
    monkeypatch.setenv("BROWSER_PATH", str(mute))
    monkeypatch.setattr(browser, "_PATIENCE", 1)
    with pytest.raises(shalewater.InputError, match="it did not answer; to try another, set"):
        report.save_charts(tmp_path)
