"""A sweep's table and page."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from shalewater.errors import counted
from shalewater.measures.display import format_number, unit_symbol
from shalewater.network.superstructure import Superstructure
from shalewater.plan.plan import Plan
from shalewater.report.core import plot
from shalewater.report.core.page import Chart, Column, Page, Table, joined, named
from shalewater.report.tables import npv
from shalewater.studies.engine.page_parts import (
    failure_warnings,
    plan_warnings,
    title_of,
    unvaried_prices,
    with_totals,
)
from shalewater.studies.engine.run import Outcome
from shalewater.studies.engine.study import Study
from shalewater.studies.sampling.cases import NAME, Cases
from shalewater.studies.sampling.grid import Grid, cell_value
from shalewater.studies.sweep.break_even import BreakEven, Findings, Probe

_WATER = ("fresh water drawn", "reused", "desalinated", "beneficial reuse", "disposed")
_MOST_NAMED_CASES = 40
"""A chart of more cases than this shows their numbers alone."""


def make_table(grid: Grid | Cases, outcomes: Sequence[Outcome]) -> Table:
    names = grid.names if isinstance(grid, Cases) and any(grid.names) else []
    columns = [
        *named("run", *([NAME] if names else []), "status"),
        *(Column(path, digits=None, label=path) for path in grid.paths),
        Column("value", label="Value (USD)"),
        Column("bound", label="Bound (USD)"),
        Column("plan"),
    ]
    rows = []
    for number, (changes, each) in enumerate(zip(grid.settings, outcomes, strict=True), 1):
        varied = [cell_value(changes[path]) if path in changes else None for path in grid.paths]
        plan = _name(number) if each.plan else None
        name = [names[number - 1] or None] if names else []
        rows.append((number, *name, each.status, *varied, each.value, each.bound, plan))
    return with_totals("sweep", columns, rows, outcomes)


def _name(number: int, kind: str = "run") -> str:
    return f"plans/{kind}_{number}"


def make_study(
    field: Superstructure, grid: Grid | Cases, results: Findings, wanted: str | None
) -> Study:
    outcomes, found, probes = results
    whole = make_table(grid, outcomes)
    width = [column.name for column in whole.columns].index("plan")
    wells = [  # where the runs fracture different wells, that says much about their values
        index
        for index, column in enumerate(whole.columns)
        if column.name == "wells fractured" and len({row[index] for row in whole.rows} - {None}) > 1
    ]
    reason = [-1] if any(each.reasons for each in outcomes) else []
    brief = replace(
        whole.only(*range(width), *wells, *reason), title="Runs", folded=len(outcomes) > 30
    )
    amounts = named("low", "high", "estimate", digits=None)
    entries = Table(
        "break_even",
        "What enters or leaves the plan as a value rises",
        [*named("path", "what", "change"), *amounts, *named("unit", "confirmed")],
        [(*each[:-1], "yes" if each.confirmed else "no") for each in found],
        "The estimate is where the best plans with it and without it have the same value.",
    )
    solved = [each.score for each in outcomes if each.plan]
    findings = [f"{len(solved)} of {counted(len(outcomes), 'run')} gave a plan."]
    if solved:
        low, high = format_number(min(solved)), format_number(max(solved))
        findings[0] += f" Their values run from {low} to {high} USD."
    if any(each.status == "feasible" for each in outcomes):
        findings[0] += " Those marked feasible are the best found, and not proved optimal."
    if wanted and isinstance(grid, Grid):
        findings += _break_evens(grid, found, wanted)
    if isinstance(grid, Cases):
        charts = [_by_case(grid, outcomes)]
    else:
        charts = [_response(grid, outcomes), _water(grid, outcomes), _tornado(grid, outcomes)]
    probed = [_probes(probes)] if probes else []
    page = Page(
        title_of(field, "Sweep"),
        ", ".join(grid.paths) + _basis(field, grid),
        warnings=[*failure_warnings(outcomes), *plan_warnings(outcomes)],
        findings=[*findings, *unvaried_prices(field, grid.paths)],
        leading=[brief, entries] if found else [brief],
        sections={"Response": charts, "Break-even": probed},
    )
    plans = {_name(n): Plan(each.plan) for n, each in enumerate(outcomes, 1) if each.plan}
    for number, probe in enumerate(probes, 1):
        plans |= {_name(number, "probe"): Plan(probe.outcome.plan)} if probe.outcome.plan else {}
    return Study(page, [whole, entries, *probed], plans)


def _probes(probes: Sequence[Probe]) -> Table:
    columns = [Column("path"), Column("at", digits=None), *named("unit", "in use")]
    rows = [
        (path, at, unit, "yes" if used else "no", outcome.value, _name(number, "probe"))
        for number, (path, at, unit, used, outcome) in enumerate(probes, 1)
    ]
    title = "The solves between the values of the sweep"
    return Table("probes", title, [*columns, Column("value", "USD"), Column("plan")], rows)


def _basis(field: Superstructure, grid: Grid | Cases) -> str:
    if "discount_rate" in grid.paths:
        return "; money is net present value (NPV) at each run's rate"
    return npv.basis(field.setting.discount_rate)


def _break_evens(grid: Grid, found: Sequence[BreakEven], wanted: str) -> list[str]:
    lines = [*map(_in_words, found)] or [f"{wanted} neither enters nor leaves the plan."]
    if len(grid.paths) > 1 and not grid.tornado:
        held = [f"{path} = {cell_value(at)}" for path, at in grid.changes(grid.centre).items()]
        lines.append(f"The search for a break-even varies one path at a time, from {joined(held)}.")
    return lines


def _in_words(entry: BreakEven) -> str:
    low, high = format_number(entry.low, None), format_number(entry.high, None)
    where = f"between {low} and {high}"
    if entry.estimate is not None:
        estimate = format_number(entry.estimate, None)
        where = f"at {estimate}" if entry.confirmed else f"{where}, at about {estimate}"
    where = f"{where} {entry.unit}".strip()
    return f"As {entry.path} rises, {entry.what} {entry.change} the plan {where}."


def _by_case(cases: Cases, outcomes: Sequence[Outcome]) -> Chart | None:
    """Plot each case's value as a dot, since bars from 0 would hide how the values differ."""
    if not any(each.plan for each in outcomes):
        return None
    values, count = [each.value for each in outcomes], len(outcomes)
    dots: plot.Trace = {"name": "", "mode": "markers", "marker": {"color": plot.BLUE, "size": 10}}
    if count <= _MOST_NAMED_CASES:
        names = [name or f"run {number}" for number, name in enumerate(cases.names, 1)]
        dots |= {"x": values, "y": list(range(count))}
        axes = {"xaxis": plot.titled("USD"), "yaxis": plot.name_axis(names, showgrid=True)}
        layout = {"height": 110 + 28 * count, **axes}
    else:
        dots |= {"x": list(range(1, count + 1)), "y": values}
        layout = {"height": 340, "xaxis": plot.titled("Run"), "yaxis": plot.titled("USD")}
    note = "" if all(each.plan for each in outcomes) else "A case with no plan has no dot."
    return Chart("cases", "Value of each case", {"data": [dots], "layout": layout}, note)


def _lines(grid: Grid, lines: dict[str, dict[int, float | None]], unit: str) -> plot.Figure:
    """Plot lines against the first path. Each line's keys are the indices of that path's values."""
    amounts = grid.amounts(0)
    across = amounts[0] if amounts else list(range(len(grid.values[0])))
    order = sorted(range(len(across)), key=across.__getitem__)
    x, traces = [across[step] for step in order], []
    for index, (name, line) in enumerate(lines.items()):
        label, y = plot.text(name, 60), [line.get(step) for step in order]
        traces.append(plot.line(label, x, y, plot.stroke(index), mode="lines+markers"))
    axis = plot.titled(grid.paths[0] + (f" ({amounts[1]})" if amounts and amounts[1] else ""))
    if not amounts:
        axis |= plot.name_axis([str(cell_value(value)) for value in grid.values[0]], down=False)
    layout = {"height": 340, "xaxis": axis, "yaxis": plot.titled(unit), "showlegend": any(lines)}
    return {"data": traces, "layout": layout}


def _response(grid: Grid, outcomes: Sequence[Outcome]) -> Chart | None:
    lines: dict[str, dict[int, float | None]] = defaultdict(dict)
    for point, each in zip(grid.points, outcomes, strict=True):
        if point[0] is not None and point[2:] == grid.centre[2:] and each.plan:
            second = list(grid.changes(point).items())[1:2]
            name = "".join(f"{path} = {cell_value(value)}" for path, value in second)
            lines[name][point[0]] = each.value
    if not lines or (grid.tornado and len(grid.paths) > 1):
        return None
    note = "The other paths are at their middle values." if len(grid.paths) > 2 else ""
    return Chart("response", "Value", _lines(grid, lines, "USD"), note)


def _water(grid: Grid, outcomes: Sequence[Outcome]) -> Chart | None:
    lines: dict[str, dict[int, float | None]] = defaultdict(dict)
    unit = ""
    for point, each in zip(grid.points, outcomes, strict=True):
        for header, amount in each.totals.items() if point[0] is not None else ():
            name, _, rest = header.partition(" (")
            if name in _WATER:
                lines[name][point[0] or 0], unit = amount, unit_symbol(rest.rstrip(")"))
    lines = {name: line for name, line in lines.items() if any(line.values())}
    if not lines or len(grid.paths) > 1:
        return None
    return Chart("water", "Water", _lines(grid, lines, unit))


def _tornado(grid: Grid, outcomes: Sequence[Outcome]) -> Chart | None:
    at = dict(zip(grid.points, outcomes, strict=True))
    if (centre := at[grid.centre].value) is None or (len(grid.paths) == 1 and not grid.tornado):
        return None
    swings = {}
    for axis, path in enumerate(grid.paths):
        pairs = zip(grid.line(axis), grid.values[axis], strict=True)
        tried = [(at[p].score - centre, str(cell_value(v))) for p, v in pairs if at[p].plan]
        if tried:
            swings[path] = (min(tried), max(tried))
    paths = sorted(swings, key=lambda path: min(swings[path][0][0], 0) - max(swings[path][1][0], 0))
    traces = []
    sides = (("worst", plot.ORANGE, min), ("best", plot.BLUE, max))
    for side, (name, shade, clip) in enumerate(sides):
        ends = [(clip(swings[path][side][0], 0), swings[path][side][1]) for path in paths]
        labels = [plot.text(f"at {value}", 24) if change else "" for change, value in ends]
        bars = plot.horizontal_bars([change for change, _ in ends], shade, text=labels)
        traces.append(bars | {"name": f"its {name} value", "hoverinfo": "x+text"})
    layout = {
        "height": 110 + 36 * len(paths),
        "barmode": "overlay",
        "xaxis": plot.titled(f"Change in value from {format_number(centre)} USD"),
        "yaxis": plot.name_axis(paths),
    }
    note = "From the file as it stands." if grid.tornado else "From the middle of the grid."
    chart = Chart("tornado", "Each path, varied alone", {"data": traces, "layout": layout}, note)
    return chart if paths else None
