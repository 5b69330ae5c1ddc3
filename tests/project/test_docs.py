"""The manual's examples run, its links and paths lead somewhere, and it stays short."""

import re
import runpy
import shlex
import shutil

import pytest
from support import ROOT

import shalewater
from shalewater.cli.app import app

PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md"), *ROOT.glob("plugins/*/README.md")])
PAGES.append(ROOT / "plugins" / "README.md")
BY_HAND = [page for page in PAGES if page.parent.name != "reference"]
FENCE = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
MOST_WORDS = 17_600


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def blocks(page, *languages):
    return [code for kind, code in FENCE.findall(page.read_text("utf-8")) if kind in languages]


def prose(page):
    return FENCE.sub("", page.read_text("utf-8"))


def anchors(page):
    headings = re.findall(r"^#+ (.+)$", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def save_files(page, folder):
    """Save each YAML and CSV example under the name in its first line. Return the YAML files."""
    for code in blocks(page, "yaml", "csv"):
        named = re.match(r"# (\w+\.(yaml|csv))\n", code)
        assert named, "begin the example with its file's name, as in '# field.yaml'"
        (folder / named[1]).write_text(code, "utf-8")
    return list(folder.glob("*.yaml"))


@pytest.mark.parametrize(
    "page", [page for page in BY_HAND if blocks(page, "yaml", "python")], ids=name_of
)
def test_examples_run(page, monkeypatch, tmp_path):
    """A page's Python examples form one script."""
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "superstructures", "superstructures")
    for file in save_files(page, tmp_path):
        assert not shalewater.load(file).warnings
    (tmp_path / "example.py").write_text("\n".join(blocks(page, "python")), "utf-8")
    runpy.run_path("example.py", run_name="__main__")


def test_the_tutorial_s_commands_end_as_it_says(cli, tmp_path):
    save_files(page := ROOT / "docs" / "tutorial.md", tmp_path)
    runs = [cli(*shlex.split(line)[1:]) for line in "".join(blocks(page, "sh")).splitlines()]
    assert [run.code for run in runs] == [0, 0, 0, 3]
    assert "aquifer: capacity falls short" in runs[-1].err


def test_a_vendor_gets_the_price_that_the_page_quotes(cli, tmp_path):
    page = ROOT / "docs" / "how-to" / "worth.md"
    (tmp_path / "offer.yaml").write_text(*blocks(page, "text"), "utf-8")
    runs = [cli(*shlex.split(line)[1:]) for line in "".join(blocks(page, "sh")).splitlines()]
    assert [run.code for run in runs] == [0] * 4
    quoted = re.findall(r"^> (.+)$", prose(page), re.MULTILINE)
    assert quoted
    assert [each for each in quoted if each not in "".join(run.out for run in runs)] == []


@pytest.mark.parametrize("page", BY_HAND, ids=name_of)
def test_commands_and_their_flags_exist(page):
    import typer.main

    commands = typer.main.get_command(app).commands
    for command, rest in re.findall(r"\bshalewater ([a-z-]+)(.*)", "".join(blocks(page, "sh"))):
        flags = {flag for parameter in commands[command].params for flag in parameter.opts}
        assert set(re.findall(r"--[a-z-]+", rest)) <= flags


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_relative_links_resolve(page):
    broken = []
    for link in re.findall(r"\]\(([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", prose(page))):
        if re.match(r"[a-z]+:", link):
            continue
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (
            anchor and target.suffix == ".md" and anchor not in anchors(target)
        ):
            broken.append(link)
    assert not broken


def test_the_source_files_that_it_names_exist():
    named = re.findall(r"`([\w/]+/\w+\.py)`", "".join(map(prose, BY_HAND)))
    missing = [
        each for each in named if not any(ROOT.glob(each)) and not any(ROOT.glob(f"*/{each}"))
    ]
    assert named
    assert not missing


def test_it_stays_short():
    assert sum(len(page.read_text("utf-8").split()) for page in BY_HAND) <= MOST_WORDS
