"""Read an operator's own schedule from a table or a plan, and fix the field's wells to it."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from shalewater.api import load
from shalewater.cli.terminal import complain
from shalewater.document.core.scalars import number
from shalewater.errors import InputError, Place, Problem, listed, suggest
from shalewater.measures.calendar import DAYS, Calendar
from shalewater.network.superstructure import Superstructure
from shalewater.plan.plan import plain_data_of, read_plan
from shalewater.readers.dates import AmbiguousDateError, Dates, readings
from shalewater.readers.sheets import Cell, read_sheet

Well = tuple[str, str]
"""The names of a pad and of one of its wells."""
Wells = Mapping[Well, dict[str, Any]]

_SELECTORS = ("pad", "batch", "well")
_READ = (*_SELECTORS, "start", "crew")
_HEADERS = {"node": "pad"}
"""A plan's own `schedule.csv` can be edited and read back, although it says `node` for `pad`."""


def is_result(path: Path) -> bool:
    """Return whether a path is that of a plan or its folder."""
    return path.is_dir() or path.suffix.lower() == ".json"


def with_schedule(field: Superstructure, table: Path) -> Superstructure:
    """Return the field with each job fixed as a table or a plan says, and no other wells."""
    document = field.to_dict()
    document.pop("scenarios", None)
    wells = {
        (pad, name): well
        for pad, node in document["nodes"].items()
        for name, well in (node.get("wells") or {}).items()
    }
    pins = (_pins_of_plan if is_result(table) else _read_pins)(table, wells, document)
    every, place = field.setting.require_all_wells, Place(str(table))
    absent = [key for key in wells if key not in pins]
    if needed := [key for key in absent if wells[key].get("required", every)]:
        names = listed([f"{name} on {pad}" for pad, name in needed], 5)
        cause = f"it gives no start for wells that the field requires: {names}"
        raise InputError(Problem(cause, place=place))
    for pad, name in absent:
        del document["nodes"][pad]["wells"][name]
    for key, pin in pins.items():
        wells[key] |= {**pin, "required": True}
    try:
        return load(document)
    except InputError as error:
        raise InputError(*(Problem(p.cause, p.path, place) for p in error.problems)) from error


def _pins_of_plan(
    path: Path, wells: Wells, document: Mapping[str, Any]
) -> dict[Well, dict[str, Any]]:
    """Return the `start` and the `crew` that a plan gives each well."""
    plan, crews = plain_data_of(read_plan(path)), document.get("crews") or {}
    pins: dict[Well, dict[str, Any]] = {}
    causes = []
    if "step" in (run := plan.get("run", {})):
        ours, theirs = Calendar.of(document["horizon"]), Calendar.of(run)
        if ours.step != theirs.step or (ours.start and theirs.start and ours != theirs):
            causes.append("the plan's horizon has another step or start than the field's")
    for row in plan["schedule"]:
        key, pin = (row["node"], row["well"]), {"start": int(row["start"]), "crew": row["crew"]}
        if key not in wells:
            causes.append(f"the field has no well '{row['well']}' on {row['node']}")
        elif row["crew"] not in crews:
            causes.append(f"there is no crew '{row['crew']}'{suggest(row['crew'], crews)}")
        elif conflict := _conflict(pin, pins.get(key, {}), wells[key]):
            causes.append(f"{row['well']} on {row['node']} {conflict}")
        pins[key] = pin
    if causes:
        raise InputError(*(Problem(each, place=Place(str(path))) for each in dict.fromkeys(causes)))
    return pins


def _read_pins(
    table: Path, wells: Wells, document: Mapping[str, Any]
) -> dict[Well, dict[str, Any]]:
    """Return the `start`, and any `crew`, that the table gives each well."""
    notes: list[Problem] = []
    sheet = read_sheet(table, ["start"], sheet=None, encoding=None, renamed=_HEADERS, notes=notes)
    for note in notes:
        complain("warning", note)
    if not {"pad", "well"} & {column.key for column in sheet.columns}:
        raise InputError(Problem("there is no column 'pad' or 'well'", place=Place(str(table))))
    if not sheet.rows:
        raise InputError(Problem("the table has no rows", place=Place(str(table))))
    calendar = Calendar.of(document["horizon"])
    for column in sheet.columns:
        step = column.unit.casefold().removesuffix("s")
        if column.key == "start" and step in DAYS and step != calendar.step:
            cause = f"the starts are in {step}s, but the horizon is in {calendar.step}s"
            raise InputError(Problem(cause, place=column.place))
    if unread := [each.header for each in sheet.columns if each.key not in _READ]:
        complain("warning", f"{table}: these columns are not read: {listed(unread)}")
    dates = Dates(sheet, None)
    pins: dict[Well, dict[str, Any]] = {}
    problems: list[Problem] = []
    for row in sheet.rows:
        try:
            pin = {"start": _start(row["start"], calendar, dates)}
            pin |= _crew(row, document.get("crews") or {})
            for key in _selected_wells(row, wells):
                if conflict := _conflict(pin, pins.get(key, {}), wells[key]):
                    raise _error_at(f"{key[1]} on {key[0]} {conflict}", row["start"])
                pins[key] = pins.get(key, {}) | pin
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)
    return pins


def _error_at(cause: str, cell: Cell) -> InputError:
    return InputError(Problem(cause, place=cell.place))


def _conflict(pin: Mapping[str, Any], earlier: Mapping[str, Any], well: Mapping[str, Any]) -> str:
    for key, value in pin.items():
        if earlier.get(key, value) != value:
            return f"has the {key} {earlier[key]} from an earlier row for it or its batch"
        if well.get(key) not in (None, value):
            return f"has the {key} {well[key]} in the field"
    return ""


def _start(cell: Cell, calendar: Calendar, dates: Dates) -> int:
    if not readings(cell.value):
        period = number(str(cell.value))
        if period is None or not (period >= 1 and float(period).is_integer()):
            cause = f"'{cell.value}' must be a period's number, or a date such as 2027-01-04"
            raise _error_at(cause, cell)
        return int(period)
    try:
        day = dates.read(cell)
    except AmbiguousDateError as error:
        days = " or ".join(map(str, readings(cell.value).values()))
        raise _error_at(f"'{cell.value}' may be {days}; write the year first", cell) from error
    if calendar.start is None or day < calendar.start:
        raise _error_at(f"{day} is a date, so horizon.start must be given, and be no later", cell)
    return calendar.period_of(day)


def _crew(row: Mapping[str, Cell], crews: Mapping[str, Any]) -> dict[str, Any]:
    if not (name := str(row["crew"].value) if "crew" in row else ""):
        return {}
    if name not in crews:
        raise _error_at(f"there is no crew '{name}'{suggest(name, crews)}", row["crew"])
    return {"crew": name}


def _selected_wells(row: Mapping[str, Cell], wells: Wells) -> list[Well]:
    """Return the wells that a row names, and the others of their batches."""
    given = {key: str(row[key].value) for key in _SELECTORS if key in row and row[key].value != ""}
    if not {"pad", "well"} & set(given):
        raise _error_at("the row names no pad and no well", row["start"])
    names = {key: {"pad": key[0], "well": key[1], **well} for key, well in wells.items()}
    found = list(wells)
    for column, name in given.items():
        known = [str(names[key][column]) for key in found if names[key].get(column)]
        if not (found := [key for key in found if names[key].get(column) == name]):
            raise _error_at(f"there is no {column} '{name}'{suggest(name, known)}", row[column])
    if len({pad for pad, _ in found}) > 1:
        raise _error_at(f"several pads have a well '{given['well']}'; name its pad", row["well"])
    batches = {(key[0], wells[key]["batch"]) for key in found if wells[key].get("batch")}
    return [key for key in wells if key in found or (key[0], wells[key].get("batch")) in batches]
