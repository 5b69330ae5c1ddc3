"""The public `Report`: a page with its charts and tables, as objects and as files."""

from __future__ import annotations

import base64
import hashlib
import html
import os
from collections.abc import Callable, Collection, Sequence
from functools import cache, cached_property
from importlib.resources import files as resources
from pathlib import Path
from typing import TYPE_CHECKING, Any

from shalewater import files
from shalewater.errors import InputError
from shalewater.folders import results
from shalewater.folders.lock import locked
from shalewater.folders.manifest import PLAN_FILE, REPORT, current_file, plan_digest, plan_digest_in
from shalewater.report.core import images, spreadsheets
from shalewater.report.core.page import Page, Table
from shalewater.report.core.plot import CONFIG, STYLE, text
from shalewater.results.types import PlanData

if TYPE_CHECKING:
    import jinja2
    import pandas as pd
    import plotly.graph_objects as go


class Report:
    """A page with its charts and tables.

    `Plan.report`, `compare` and `draw` return one, and a `Study` is one. In a notebook it displays
    its whole page.
    """

    def __init__(
        self, page: Page, tables: Sequence[Table], stem: str, plans: Sequence[PlanData] = ()
    ) -> None:
        self._page, self._tables, self._stem, self._shown_plans = page, tables, stem, plans
        self._save_plan: Callable[[Path], object] | None = None
        self._more_files: dict[str, bytes] = {}
        self._input_folders: Collection[str] = ()
        self._geojson: Callable[[], str] | None = None

    @cached_property
    def figures(self) -> dict[str, go.Figure]:
        """The page's charts, as Plotly figures by name.

        They are your own copies: changing one does not change the page.
        """
        import plotly.graph_objects as go

        figures = {}
        for chart in self._page.charts:
            layout = {**chart.figure["layout"], "template": STYLE, "title": text(chart.title)}
            layout["margin"] = {**layout.get("margin", {}), "t": 90}
            figures[chart.name] = go.Figure(chart.figure["data"], layout)
        return figures

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The tables that `save` writes, as pandas DataFrames by name. Headers carry the units."""
        import pandas as pd

        return {
            table.name: pd.DataFrame(table.rows, columns=[each.header for each in table.columns])
            for table in self._tables
        }

    def to_html(self) -> str:
        """Return the whole page as text. It needs no other file and no network."""
        scripts = [plotly_script(), resource("page.js")] if self._page.charts else []
        hashes = " ".join(map(_hash, scripts)) or "'none'"
        charts = {chart.name: chart.figure for chart in self._page.charts}
        plots = {"style": STYLE, "config": CONFIG, "charts": charts}
        return render("page.html", page=self._page, scripts=scripts, hashes=hashes, plots=plots)

    def save(self, path: str | os.PathLike[str]) -> list[Path]:
        """Write the report, and return the paths of the files written.

        To a folder it writes the page, a workbook and a CSV file for each table, in that order.
        They replace an earlier run's files, and a plan's report also replaces any other plan in the
        folder. To an `.html` file it writes only the page. To a `.geojson` file it writes the map
        of a plan or a superstructure. If a file is locked, it warns and writes to another path.
        """
        return self._save(Path(path))

    def save_chart(self, name: str, path: str | os.PathLike[str], *, width: float = 180) -> Path:
        """Write one of the `figures` as a `.pdf`, `.svg` or `.png` file, and return its path.

        `width` is its width in print, in mm, from 80 to 600. The type is 8 pt at any width, a PNG
        has 300 dots to the inch, and the title is left to your caption. It needs the extra
        `shalewater[charts]`, and Edge, Chrome or Chromium. If the browser is not found, set the
        environment variable `BROWSER_PATH` to its program.
        """
        (chart,) = images.chosen(self._page.charts, [name])
        return images.save({Path(path): chart}, width)[0]

    def save_charts(
        self, folder: str | os.PathLike[str], format: str = "pdf", *, width: float = 180
    ) -> list[Path]:
        """Write every chart as `save_chart` does, under its name, and return the paths.

        `format` is `"pdf"`, `"svg"` or `"png"`.
        """
        charts, ending = images.chosen(self._page.charts, []), images.checked_format(format)
        return images.save(images.in_folder(charts, Path(folder), [ending]), width)

    def _save(self, path: Path, parts: Sequence[str] = ()) -> list[Path]:
        if path.suffix.lower() == ".geojson":
            return [files.write_or_beside(path, geojson_of(self).encode(errors="replace"))]
        page = self.to_html().encode(errors="replace")
        if path.suffix.lower() in (".html", ".htm"):
            return [files.write_or_beside(path, page)]
        if not self._tables:
            files.make_folder(path)
            return [files.write_or_beside(path / f"{self._stem}.html", page)]
        contents = {f"{self._stem}.html": page, f"{self._stem}.xlsx": workbook_of(self)}
        contents |= spreadsheets.csv_files(self._tables)
        with locked(path):
            return self._fill(path, contents, parts)

    def _fill(self, folder: Path, contents: dict[str, bytes], parts: Sequence[str]) -> list[Path]:
        """Write the files to a folder whose lock is held, beside the plans that they show."""
        if self._stem != REPORT:
            contents |= self._more_files
            return results.save_study(folder, self._stem, contents, parts, self._keeps_part(parts))
        mark, found = plan_digest(self._shown_plans[0]), plan_digest_in(folder)
        displaced = current_file(folder, PLAN_FILE).name != PLAN_FILE
        if self._save_plan and found and (found != mark or displaced):
            self._save_plan(folder)
        return results.save_report(folder, contents, mark)

    def _keeps_part(self, parts: Sequence[str]) -> results.KeepsPart:
        """Return the test of which earlier plans stay. A comparison keeps those that it shows."""
        marks = set(map(plan_digest, self._shown_plans))
        return lambda name, mark: name in (*parts, *self._input_folders) or mark in marks

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self._page.title!r}>"

    def _repr_html_(self) -> str:
        page = html.escape(self.to_html())
        return f'<iframe srcdoc="{page}" style="width: 100%; height: 800px; border: 0"></iframe>'


def with_plan(report: Report, save: Callable[[Path], object] | None) -> Report:
    """Have the report call `save` to replace any other plan in the folder that it is saved to."""
    report._save_plan = save
    return report


def with_map(report: Report, geojson: Callable[[], str]) -> Report:
    """Give the report the function that returns its map as GeoJSON."""
    report._geojson = geojson
    return report


def geojson_of(report: Report) -> str:
    if report._geojson is None:
        raise InputError("only one plan, or a superstructure, can be written as GeoJSON")
    return report._geojson()


def workbook_of(report: Report) -> bytes:
    return spreadsheets.workbook(report._tables)


def save_with_parts(
    report: Report, folder: Path, parts: Sequence[str], inputs: Collection[str]
) -> list[Path]:
    """Save a report. `parts` are the folders inside `folder` whose plans belong with it.

    The folders in `inputs` stay as they are, because plans were read from them.
    """
    report._input_folders = inputs
    return report._save(folder, parts)


def page_of(report: Report) -> Page:
    return report._page


def render(template: str, **values: Any) -> str:
    """Fill in one of the templates."""
    return _environment().get_template(template).render(**values)


@cache
def _environment() -> jinja2.Environment:
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment


def resource(name: str) -> str:
    return resources(__package__).joinpath("templates", name).read_text("utf-8")


def plotly_script() -> str:
    # `plotly.offline.get_plotlyjs` reads the same file, but takes a second to import.
    return resources("plotly").joinpath("package_data", "plotly.min.js").read_text("utf-8")


def _hash(script: str) -> str:
    """Return a script's entry in the page's security policy, which lets no other script run."""
    return f"'sha256-{base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()}'"
