"""The style and parts that charts share. Charts are plain dicts, as Plotly is slow to import."""

import html
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

Figure = dict[str, Any]
Trace = dict[str, Any]

COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#F0E442", "#555555")
"""Okabe and Ito's palette, which stays distinct under each kind of colour blindness."""
BLUE, ORANGE, GREEN, PINK, SKY, RED, YELLOW, DARK = COLOURS
PALE = "#C4C9CE"
SHADES = [[0, "#E3EEF7"], [0.5, "#56A0D3"], [1, "#08306B"]]
DASHES = ("solid", "dash", "dot", "dashdot")

_PANEL_GAP = 0.12
"""The share of the width between two panels. In print, it just holds an axis of seven digits."""
_PANEL_EDGE = 24
"""The pixels above a panel for its heading, and below it for its axis."""
_AXIS = {"gridcolor": "#E9ECEF", "zerolinecolor": "#ADB5BD", "automargin": True}
STYLE = {
    "layout": {
        "font": {"family": "system-ui, sans-serif", "size": 12, "color": "#1B2733"},
        "colorway": COLOURS,
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "margin": {"l": 60, "r": 20, "t": 30, "b": 45},
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
        "hovermode": "closest",
        "xaxis": {**_AXIS, "exponentformat": "none", "separatethousands": True},
        "yaxis": {**_AXIS, "exponentformat": "none", "separatethousands": True},
    }
}
CONFIG = {
    "responsive": True,
    "displaylogo": False,
    "typesetMath": False,
    # All are listed, so that no release of Plotly can add a button that sends the data anywhere.
    "modeBarButtons": [["toImage", "zoom2d", "pan2d", "resetScale2d"]],
}
"""Plotly's settings, for the report and the workbench alike."""


def text(name: object, most: int | None = None) -> str:
    """Escape a label, in which Plotly would read tags, templates and TeX; `most` shortens it."""
    plain = short(str(name), most) if most else str(name)
    return html.escape(plain, quote=False).replace("$", "&#36;").replace("%{", "%&#123;")


def short(name: str, most: int) -> str:
    """Cut the middle out of a long name, because names often differ only at one end."""
    return name if len(name) <= most else f"{name[: most // 2]}…{name[1 - most // 2 :]}"


def lines(*parts: object) -> str:
    """Return the parts that are not empty as the escaped lines of one label."""
    return "<br>".join(text(part) for part in parts if part)


def colour(index: int) -> str:
    return COLOURS[index % len(COLOURS)]


def faded(shade: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(shade[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def stroke(index: int, **more: Any) -> dict[str, Any]:
    """Return a line's style. Lines differ in dash too, so that a grey print tells them apart."""
    return {"color": colour(index), "dash": DASHES[index % len(DASHES)], "width": 2, **more}


def rounded(values: Iterable[float | None], factor: float = 1.0) -> list[float | None]:
    """Scale the values and round them to six significant digits, which keeps a page small."""
    return [None if value is None else float(f"{value * factor:.6g}") for value in values]


def titled(title: str, **more: Any) -> dict[str, Any]:
    """Return an axis with a title."""
    return {"title": {"text": text(title), "standoff": 6}, **more}


def period_axis(step: str, periods: range, **more: Any) -> dict[str, Any]:
    ticks = {"dtick": 1} if len(periods) <= 12 else {}
    return titled(step.capitalize(), range=[0.5, len(periods) + 0.5], **ticks, **more)


def name_axis(names: Sequence[str], *, down: bool = True, **more: Any) -> dict[str, Any]:
    """Return an axis with names at 0, 1 and so on. Plotly would misread some as categories."""
    ends = [-0.5, len(names) - 0.5]
    return {
        "tickvals": list(range(len(names))),
        "ticktext": [text(name, 34) for name in names],
        "range": ends[::-1] if down else ends,
        "showgrid": False,
        "zeroline": False,
        "ticklabelstandoff": 6,
        **more,
    }


def bars(name: str, y: Sequence[float | None], shade: str, **more: Any) -> Trace:
    """Return a trace of upright bars."""
    return {"type": "bar", "name": name, "y": y, "marker": {"color": shade}, **more}


def horizontal_bars(x: Sequence[float | None], shade: str | list[str], **more: Any) -> Trace:
    """Return a trace with a bar for each name of a `name_axis`."""
    rows = list(range(len(x)))
    return {"type": "bar", "orientation": "h", "x": x, "y": rows, "marker": {"color": shade}} | more


def line(name: str, x: Sequence[Any], y: Sequence[Any], style: Trace, **more: Any) -> Trace:
    """Return a trace of a line."""
    return {"name": name, "x": x, "y": y, "mode": "lines", "line": style, **more}


def heatmap(
    rows: Mapping[str, Sequence[float | None]], step: str, periods: range, unit: str
) -> Figure:
    """Return a figure with a row for each name, for too many to draw as lines. Zero is white."""
    most = max((value or 0 for values in rows.values() for value in values), default=0) or 1
    trace = {
        "type": "heatmap",
        "x": list(periods),
        "z": [rounded(value or None for value in values) for values in rows.values()],
        "zmin": 0,
        "zmax": most,
        "colorscale": SHADES,
        "ygap": 1,
        "hoverongaps": False,
        "hovertemplate": "%{y}, " + step + " %{x}: %{z:,.0f}<extra></extra>",
        "colorbar": {
            "title": {"text": text(unit)},
            "thickness": 12,
            "tickformat": ",~g",
            "dtick": 1 if 1 <= most <= 5 else None,
            "len": 180,
            "lenmode": "pixels",
        },
    }
    layout = {
        "height": max(90 + 14 * len(rows), 260),
        "xaxis": period_axis(step, periods),
        "yaxis": name_axis(list(rows), tickfont={"size": 10}),
    }
    return {"data": [trace], "layout": layout}


class Panels:
    """Small charts over the same periods, in a grid."""

    def __init__(self, count: int, across: int, step: str, periods: range, tall: int = 150) -> None:
        self.across, self.step, self.periods, self.tall = across, step, periods, tall
        self.down = -(-count // across)
        layout = {"height": 90 + tall * self.down, "annotations": [], "margin": {"t": 45}}
        self.figure: Figure = {"data": [], "layout": layout}
        self._in_legend: set[str] = set()

    def add(
        self,
        title: str,
        unit: str,
        traces: Iterable[Trace],
        across: dict[str, Any] | None = None,
        **axis: Any,
    ) -> None:
        """Add the next panel. Its x axis shows the periods, unless `across` gives another."""
        layout = self.figure["layout"]
        index = len(layout["annotations"])
        row, column = divmod(index, self.across)
        key, gap = str(index + 1) if index else "", _PANEL_GAP
        wide = (1 + gap) / self.across
        edge = _PANEL_EDGE / self.tall
        rows = self.down - edge  # the last row's axis lies in the margin
        left, top = column * wide, 1 - (row + edge) / rows
        across = across or period_axis(self.step if row == self.down - 1 else "", self.periods)
        domain = [left, min(left + wide - gap, 1)]
        layout[f"xaxis{key}"] = {**across, "domain": domain, "anchor": f"y{key}"}
        bottom = max(1 - (row + 1 - edge) / rows, 0)
        layout[f"yaxis{key}"] = titled(
            unit, domain=[bottom, top], anchor=f"x{key}", **{"rangemode": "tozero", **axis}
        )
        at = {"xref": "paper", "yref": "paper", "xanchor": "left", "yanchor": "bottom"}
        heading = {"text": f"<b>{text(title, 110 // self.across)}</b>", "showarrow": False}
        layout["annotations"].append({**heading, "x": left, "y": top, **at})
        for trace in traces:
            name = trace["name"]
            shared = {"legendgroup": name, "showlegend": name not in self._in_legend}
            self._in_legend.add(name)
            axes = {"x": list(self.periods), "xaxis": f"x{key}", "yaxis": f"y{key}"}
            self.figure["data"].append({**axes, **shared, **trace})
