"""Read the charts back from a page that was saved."""

import json
from html.parser import HTMLParser
from pathlib import Path

from shalewater import files
from shalewater.errors import listed
from shalewater.folders.manifest import Manifest, current_file
from shalewater.report.core.page import Chart

_MOST_BYTES = 500_000_000


def page_in(folder: Path) -> Path | None:
    """Return the page of the last run that wrote to a folder, if it has one."""
    names = [f"{kind}.html" for kind in Manifest(folder).entries]
    pages = [page for name in names if (page := current_file(folder, name)).exists()]
    pages = pages or sorted(folder.glob("*.html"))
    if len(pages) > 1:
        choices = listed([page.name for page in pages], 8)
        raise files.file_error(folder, f"has several pages, so name one of them: {choices}")
    return pages[0] if pages else None


def charts_in(page: Path) -> list[Chart]:
    """Return the charts of a page, in its order."""
    reader = _Reader()
    reader.feed(files.read_text(page, most=_MOST_BYTES))
    try:
        figures = json.loads(reader.plots)["charts"]
        return [Chart(name, title, figures[name]) for name, title in reader.titles.items()]
    except (ValueError, KeyError, TypeError) as error:
        cause = "is not a page that shalewater wrote, or it is damaged"
        raise files.file_error(page, cause) from error


class _Reader(HTMLParser):
    """Collects the title of each chart, and the JSON from which the page draws them."""

    def __init__(self) -> None:
        super().__init__()
        self.titles: dict[str, str] = {}
        self.plots = ""
        self._in_plots = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        given = {key: value or "" for key, value in attrs}
        self._in_plots = given.get("id") == "plots"
        if given.get("class") == "chart":
            self.titles[given.get("id", "").removeprefix("chart-")] = given.get("aria-label", "")

    def handle_endtag(self, tag: str) -> None:
        self._in_plots = False

    def handle_data(self, data: str) -> None:
        if self._in_plots:
            self.plots += data
