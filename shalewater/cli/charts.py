"""The command `charts`, which saves the charts of any page as files."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from shalewater.errors import InputError, listed

if TYPE_CHECKING:
    from shalewater.report.core.page import Chart


def charts(
    source: Annotated[
        Path,
        typer.Argument(
            metavar="SOURCE", help="A page that any command wrote, its folder, or a plan file."
        ),
    ],
    names: Annotated[
        list[str] | None,
        typer.Option(
            "--chart", metavar="NAME", help="A chart to save. May be repeated.  [default: all]"
        ),
    ] = None,
    formats: Annotated[
        list[str] | None,
        typer.Option(
            "--format", metavar="FORMAT", help="pdf, svg or png. May be repeated.  [default: pdf]"
        ),
    ] = None,
    width: Annotated[
        float, typer.Option(metavar="MM", help="The width in print, from 80 to 600.")
    ] = 180,
    out: Annotated[
        Path,
        typer.Option(metavar="PATH", help="A folder, or a .pdf, .svg or .png file for one chart."),
    ] = Path("charts"),
) -> None:
    """Save the charts of a report, a drawing, a comparison or a study as PDF, SVG or PNG.

    It needs the extra `shalewater[charts]`, and Edge, Chrome or Chromium, but no network. If the
    browser is not found, set the environment variable `BROWSER_PATH` to its program.

    Each file in the folder is named after its chart. The type is 8 pt at any width, and a PNG has
    300 dots to the inch. The titles are left to your captions, and are printed beside the paths.
    """
    from shalewater.cli.terminal import say
    from shalewater.report.core import images

    endings = [images.checked_format(each) for each in formats or []]
    chosen = images.chosen(_charts_of(source), names or [])
    if images.format_of(out) not in images.FORMATS or out.is_dir():
        paths = images.in_folder(chosen, out, endings or ["pdf"])
    elif len(chosen) > 1:
        choices = listed([chart.name for chart in chosen])
        raise InputError(f"{out} can hold one chart; name a folder, or one --chart of: {choices}")
    elif set(endings) - {images.format_of(out)}:
        raise InputError(f"--format differs from the ending of {out}; leave it out")
    else:
        paths = {out: chosen[0]}
    for path, chart in zip(images.save(paths, width), paths.values(), strict=True):
        say(f"{path}: {chart.title}")


def _charts_of(source: Path) -> list[Chart]:
    """Return the charts of a page, or else those of a plan's report."""
    from shalewater import files
    from shalewater.folders.manifest import plan_digest_in
    from shalewater.report.core.saved_page import charts_in, page_in

    if source.suffix.lower() in (".yaml", ".yml"):
        cause = "is a superstructure; give the page that `graph` or `solve` writes for it"
        raise files.file_error(source, cause)
    if source.is_dir():
        if page := page_in(source):
            return charts_in(page)
        if not plan_digest_in(source):
            raise files.file_error(source, "has no page and no plan")
    elif source.suffix.lower() != ".json":
        return charts_in(source)

    from shalewater.plan.plan import read_plan
    from shalewater.report.core.report import page_of

    return page_of(read_plan(source).report()).charts
