"""See, solve, try and keep, in Chromium."""

import json

import openpyxl
import pytest
from playwright.sync_api import expect
from support import MARCELLUS

import shalewater
from shalewater.workbench.bench import Workbench
from shalewater.workbench.server import serving
from shalewater.workbench.watch import FileWatcher

ODD_NAME = "<img src=x onerror=alert(1)>"
expect.set_options(timeout=60_000)


@pytest.fixture
def page(bench, browse):
    with serving(bench) as address, browse(address) as page:
        yield page


def idle(page):
    expect(page.locator("body")).to_have_attribute("data-task", "")


def solve(page, tab):
    page.click("#solve")
    expect(page.locator("#message")).to_contain_text("The plan is in")
    page.click(f"nav [href='#{tab}']")


def job(page, name):
    return page.locator(f".job[title^='{name} on']")


def test_see_follows_the_files_and_keeps_the_last_good_picture(page, file):
    marker = page.locator("#chart-map .scatterlayer .trace:has(.textpoint) .point").first
    marker.click(force=True)
    details = page.locator("#parameters")
    expect(details).to_contain_text("river: source")
    expect(details.locator("tr", has_text="1,500")).to_contain_text("m³/period")

    text = file.read_text()
    file.write_text(text.replace("capacity: 1500", "capacity: lots"))
    expect(page.locator("#remarks")).to_contain_text("field.yaml:13: nodes.river.capacity")
    expect(page.locator("#remarks code")).to_contain_text("capacity: lots")
    expect(marker).to_be_visible()
    expect(page.locator("#solve")).to_be_disabled()
    file.write_text(text.replace("capacity: 1500", "capacity: 1750"))
    expect(details).to_contain_text("1,750")
    expect(page.locator("#remarks")).to_be_empty()

    table = file.with_name("wells.csv")
    table.write_text(table.read_text().replace("n2,well,6", "n2,well,soon"))
    expect(page.locator("#remarks")).to_contain_text("wells.csv:3")


def test_a_solve_outlasts_a_reload_and_is_stopped_with_its_best_plan(browse, tmp_path):
    bench = Workbench(FileWatcher(MARCELLUS), tmp_path / "out")
    with serving(bench) as address, browse(address) as page:
        page.select_option("#scenario", "case1")
        idle(page)
        page.fill("#seconds", "3000")
        page.click("#solve")
        expect(page.locator(".card").first).to_contain_text("USD")
        page.reload()
        expect(page.locator("#progress .js-line").first).to_be_attached()
        expect(page.locator("#scenario")).to_have_value("case1")
        page.click("#stop")
        expect(page.locator("#message")).to_contain_text("The plan is in")
        expect(page.locator(".card").first).to_contain_text(f"{bench.step.plan.value:,.0f}")

        page.locator("#period").fill("30")
        expect(page.locator("#when")).to_have_text("Week 30")
        expect(page.locator("#water")).to_contain_text("In store")
        expect(page.locator("#charts .textpoint", has_text="m³").first).to_be_attached()
    field = shalewater.load(MARCELLUS, scenario="case1")
    assert shalewater.verify(field, tmp_path / "out" / "case1-1").holds


def test_try_by_pointer_and_by_keyboard(page, bench):
    solve(page, "try")
    expect(page.locator(".job", has_text=ODD_NAME)).to_be_visible()
    changes, blue = page.locator("#changes"), page.locator(".track").last
    lane = blue.bounding_box()
    week = lane["width"] / 8
    job(page, "n1").drag_to(blue, target_position={"x": 5 * week, "y": 20})
    expect(changes).to_contain_text("n1 on north starts in week 5, with blue")
    expect(page.locator("#cards")).to_contain_text("Difference")

    expect(page.locator(".job.pinned")).to_be_focused()
    page.keyboard.press("ArrowRight")
    page.keyboard.press("Enter")
    expect(page.locator("#message")).to_contain_text("n1 may start in periods 1 to 5")
    expect(page.locator(".job.moving")).to_have_count(0)
    for key in ("ArrowUp", "ArrowLeft", "Enter"):
        page.keyboard.press(key)
    expect(changes).to_contain_text("n1 on north starts in week 4, with red")

    expect(page.locator(".job.moving")).to_have_count(0)
    job(page, "n2").press("Delete")
    expect(page.locator("#left-out")).to_contain_text("n2")
    page.keyboard.press("Control+z")
    expect(page.locator("#left-out")).to_be_empty()
    page.get_by_label("Build at plant").select_option(label="Forbid")
    expect(page.locator("#builds")).to_contain_text("not built")

    page.click("#optimise")
    expect(page.locator("#cards")).to_contain_text("given the changes")
    page.reload()
    expect(changes).to_contain_text("plant builds nothing")
    expect(page.locator(".job.pinned")).to_have_attribute(
        "title", "n1 on north: Week 4, red, pinned"
    )


def test_keep_saves_compares_and_downloads(page, bench, file, cli):
    solve(page, "try")
    job(page, "n2").press("Delete")
    expect(page.locator("#left-out")).to_contain_text("n2")
    page.click("nav [href='#keep']")
    page.fill("#title", "two wells")
    page.keyboard.press("Enter")
    expect(page.locator("#scenario")).to_contain_text("two wells")
    assert cli("solve", file, "--scenario", "two wells").code == 0
    assert shalewater.read_plan("results").value == pytest.approx(bench.step.plan.value)

    page.click("#comparer button")
    expect(page.frame_locator("#comparison").locator("main")).to_contain_text(
        "Plan 1 has the highest"
    )
    saved = {}
    for name in ("report.html", "report.xlsx", "plan.geojson"):
        with page.expect_download() as download:
            page.click(f"[download='{name}']")
        download.value.save_as(saved.setdefault(name, file.with_name(name)))
    assert "with changes by hand" in saved["report.html"].read_text("utf-8")
    assert openpyxl.load_workbook(saved["report.xlsx"])["schedule"].max_row == 3
    assert len(json.loads(saved["plan.geojson"].read_text())["features"]) == 12
