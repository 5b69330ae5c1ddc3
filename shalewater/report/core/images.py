"""Save charts as PDF, SVG or PNG files, at the size in which they will be printed."""

import math
import struct
import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from shalewater import files
from shalewater.errors import InputError, no_such
from shalewater.report.core import browser, plot
from shalewater.report.core.page import Chart

FORMATS = ("pdf", "svg", "png")
PAGE_WIDTH = 180
"""In mm: the width of a figure that spans a journal's page."""
NARROWEST, WIDEST = 80, 600

_MM_PER_INCH = 25.4
_LAYOUT_DPI = 108
"""Charts are laid out at this many pixels to the inch, so that their type of 12 pixels is 8 pt."""
_CSS_DPI, _PNG_DPI = 96, 300
_FONT = "Arial, Helvetica, sans-serif"
"""Journals ask for these, and an SVG that names them looks the same on any machine."""
_LETTER, _LEGEND_KEY, _LEGEND_ROW = 6, 45, 19
"""In pixels: the mean width of a letter, the width of a legend's sample, and a row's height."""
_SMALL_TYPE, _SMALL_LETTER = 10, 5.1
"""In pixels: the size of the type inside a Gantt chart's bars, and the width of its letters."""
_MARGINS = 110
"""About this many pixels of a chart's width lie outside its axes."""
_CELL = 0.92
"""The share of its row that a heatmap's cell fills."""
_PNG_HEADER = 33
"""The bytes of a PNG's signature and first chunk."""


def chosen(charts: Sequence[Chart], names: Sequence[str]) -> list[Chart]:
    """Return the charts of these names, or all of them if no name is given."""
    if not charts:
        raise InputError("the page has no charts")
    known = {chart.name: chart for chart in charts}
    if unknown := [name for name in names if name not in known]:
        raise InputError(*(no_such("chart", name, known) for name in unknown))
    return [known[name] for name in dict.fromkeys(names or known)]


def in_folder(charts: Sequence[Chart], folder: Path, formats: Sequence[str]) -> dict[Path, Chart]:
    """Return a path for each chart in each format. A file has its chart's name."""
    files.check_writable(folder)
    stems = files.folder_names(chart.name for chart in charts)
    return {
        folder / f"{stem}.{ending}": chart
        for stem, chart in zip(stems, charts, strict=True)
        for ending in formats
    }


def checked_format(name: str) -> str:
    """Return a format as files end in it, from a name such as `PDF` or `.pdf`."""
    if (ending := name.lower().removeprefix(".")) not in FORMATS:
        raise InputError(f"a chart can be saved as pdf, svg or png, not as '{name}'")
    return ending


def format_of(path: Path) -> str:
    return path.suffix.lower().removeprefix(".")


def save(charts: dict[Path, Chart], width: float = PAGE_WIDTH) -> list[Path]:
    """Write each chart in the format that its path ends in, and return the paths written."""
    if not NARROWEST <= width <= WIDEST:
        raise InputError(f"a chart's width is in mm, from {NARROWEST} to {WIDEST}, not {width:g}")
    pictures = []
    for path, chart in charts.items():
        if (ending := format_of(path)) not in FORMATS:
            raise files.file_error(path, "a chart's file must end in .pdf, .svg or .png")
        scale = (_PNG_DPI if ending == "png" else _CSS_DPI) / _LAYOUT_DPI
        pictures.append(browser.Picture(for_print(chart.figure, width), ending, scale))
    return [
        files.write_or_beside(path, _with_resolution(image) if format_of(path) == "png" else image)
        for path, image in zip(charts, browser.render(pictures), strict=True)
    ]


def for_print(figure: plot.Figure, width: float) -> plot.Figure:
    """Return a page's figure as it is to be printed, `width` mm wide."""
    pixels, layout = round(width / _MM_PER_INCH * _LAYOUT_DPI), figure["layout"]
    height = layout["height"] + _LEGEND_ROW * (_legend_rows(figure, pixels - _MARGINS) - 1)
    printed = {
        "template": plot.STYLE,
        "width": pixels,
        "height": height,
        "font": {**layout.get("font", {}), "family": _FONT},
        # On a page a long legend scrolls, and in a file it would be cut off.
        "legend": {**layout.get("legend", {}), "maxheight": height},
    }
    data = [_as_bars(each) if each.get("type") == "heatmap" else each for each in figure["data"]]
    if "uniformtext" in layout:
        printed["uniformtext"] = {}
        data = [_with_labels_that_fit(each, layout, pixels) for each in data]
    return {"data": data, "layout": layout | printed}


def _legend_rows(figure: plot.Figure, pixels: int) -> int:
    """Estimate the rows of a legend. If it needs several, all entries are as wide as the widest."""
    shown = [each for each in figure["data"] if "name" in each and each.get("showlegend", True)]
    if not shown or not figure["layout"].get("showlegend", True):
        return 1
    widths = [_LEGEND_KEY + _LETTER * len(each["name"]) for each in shown]
    return 1 if sum(widths) <= pixels else math.ceil(len(widths) / max(pixels // max(widths), 1))


def _with_labels_that_fit(trace: plot.Trace, layout: dict[str, Any], pixels: int) -> plot.Trace:
    """Label a Gantt chart's bars up to their edges, since print has no hover text to fall back on.

    Plotly would keep a margin inside each bar, and hide the labels that need it.
    """
    if "base" not in trace or not trace.get("text"):
        return trace
    first, last = layout["xaxis"]["range"]
    letters = (pixels - _MARGINS) / (last - first) / _SMALL_LETTER
    pairs = zip(trace["text"], trace["x"], strict=True)
    labels = [label if len(label) <= letters * length else "" for label, length in pairs]
    return trace | {"text": labels, "textfont": {"size": _SMALL_TYPE}, "constraintext": "none"}


def _as_bars(heatmap: plot.Trace) -> plot.Trace:
    """Return a `plot.heatmap` with a bar for each cell, because Plotly draws one as a bitmap."""
    cells = [
        (period, row, value)
        for row, values in enumerate(heatmap["z"])
        for period, value in zip(heatmap["x"], values, strict=False)
        if value is not None
    ]
    marker = {
        "color": [value for _, _, value in cells],
        "cmin": heatmap["zmin"],
        "cmax": heatmap["zmax"],
        "colorscale": heatmap["colorscale"],
        "colorbar": heatmap["colorbar"],
        "line": {"width": 0},
    }
    places = {"base": [period - 0.5 for period, _, _ in cells], "y": [row for _, row, _ in cells]}
    # With an offset of its own, a second heatmap's bars are not set beside the first one's.
    look = {"marker": marker, "width": _CELL, "offset": -_CELL / 2, "showlegend": False}
    return plot.horizontal_bars([1] * len(cells), "", **places, **look)


def _with_resolution(png: bytes) -> bytes:
    """Add the chunk that states a PNG's resolution, so that a document shows it at its width."""
    per_metre = round(1000 * _PNG_DPI / _MM_PER_INCH)
    data = struct.pack(">IIB", per_metre, per_metre, 1)
    chunk = struct.pack(">I", len(data)) + b"pHYs" + data
    return png[:_PNG_HEADER] + chunk + struct.pack(">I", zlib.crc32(chunk[4:])) + png[_PNG_HEADER:]
