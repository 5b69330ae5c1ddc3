"""The manual's examples run, and its links lead somewhere."""

import re
import shutil
import subprocess
import sys

import pytest
from support import ROOT

import shalewater

PAGES = [
    *sorted(ROOT.glob("*.md")),
    ROOT / "plugins" / "README.md",
    *sorted(ROOT.glob("docs/*.md")),
]
FENCE = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def blocks(page, language):
    return [code for kind, code in FENCE.findall(page.read_text("utf-8")) if kind == language]


def prose(page):
    return FENCE.sub("", page.read_text("utf-8"))


def anchors(page):
    headings = re.findall(r"^#+ (.+)$", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize(
    "name", ["README.md", "docs/python.md", "docs/plugins.md", "docs/infrastructure.md"]
)
def test_examples_run(name, tmp_path):
    """YAML blocks are saved under the name in their first line; Python blocks form one script."""
    page = ROOT / name
    shutil.copytree(ROOT / "superstructures", tmp_path / "superstructures")
    for code in blocks(page, "yaml"):
        named = re.match(r"# (\w+\.yaml)\n", code)
        assert named, "begin a YAML example with its file's name, as in '# field.yaml'"
        (tmp_path / named[1]).write_text(code, "utf-8")
        assert not shalewater.load(tmp_path / named[1]).warnings

    script = "\n".join(blocks(page, "python"))
    assert script
    (tmp_path / "example.py").write_text(script, "utf-8")
    run = subprocess.run(
        [sys.executable, "example.py"], cwd=tmp_path, capture_output=True, text=True, timeout=180
    )
    assert run.returncode == 0, run.stderr


def test_every_public_name_is_documented():
    text = prose(ROOT / "docs" / "python.md")
    assert not [name for name in shalewater.__all__ if not re.search(rf"`{name}\b", text)]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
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


def test_the_tutorial_s_files_solve(tmp_path):
    page = ROOT / "docs" / "tutorial.md"
    for code in blocks(page, "yaml") + blocks(page, "csv"):
        if named := re.match(r"# ([\w-]+\.(yaml|csv))\n", code):
            (tmp_path / named[1]).write_text(code, "utf-8")
    fields = [file for file in tmp_path.glob("*.yaml") if "format:" in file.read_text("utf-8")]
    assert fields
    for file in fields:
        assert not shalewater.load(file).warnings
        assert len(shalewater.solve(file, gap=0.5).table("schedule"))
