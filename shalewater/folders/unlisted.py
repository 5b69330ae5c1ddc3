"""Recognise our files by their content in a folder with no manifest, such as 0.1.0 wrote."""

import csv
import io
import re
import zipfile
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any

from shalewater.folders.manifest import PLAN_FILE, REPORT, RunFiles, digest, plan_digest_in

_PERIOD = r"period \(\w+\),(date,)?"
# The first line of each table that 0.1.0 wrote. These never change.
_HEADERS = {
    REPORT: {
        "summary": "quantity,unit,value",
        "built": r"where,size,capacity,unit,capital \(USD\)",
        "actions": _PERIOD + r"action,what,node,to,count,volume \(\w+\)",
        "flows": _PERIOD + r"from,to,mode,volume \(\w+\),distance \(\w+\),truck loads.*",
        "equipment": _PERIOD + "node,type,count",
        "series": _PERIOD + "node,name,unit,value",
        "ledger": r"kind,term,node,amount \(USD\)",
        "limits": r"node,limit,binds in,unit,worth \(USD per unit\)",
    },
    "comparison": {
        "comparison": r"case,status,sustainability profit \(USD\),.*",
        "comparison_terms": r"case,kind,term,amount \(USD\)",
    },
    "sweep": {
        "sweep": "run,status,.*,value,bound,plan,(.*,)?reason",
        "break_even": "path,what,change,low,high,estimate,unit,confirmed",
    },
    "tradeoff": {"tradeoff": r"point,status,.*,bound on profit \(USD\),.*"},
    "stress": {
        "stress": "future,plan,status,value,(.*,)?reason",
        "stress_summary": "plan,futures,no plan exists,unsettled,.*",
        "stress_shortfalls": "plan,where,futures,for example",
    },
    "replan": {"replan": "kind,where,what,old,new,unit"},
}
_PARTS = {"sweep": r"plans/run_\d+", "tradeoff": r"plans/point_\d+", "replan": "new"}
"""A comparison has none here: the folders of its cases may be the user's own solves."""
_EDITED_AS_INPUT = "schedule"
"""`compare --schedule` reads this table back, so its header alone does not make it ours."""


def recognise(folder: Path, kind: str) -> RunFiles:
    """Return the files and the inner folders that a run of this kind left in a folder."""
    page, book = _read(folder / f"{kind}.html"), _read(folder / f"{kind}.xlsx")
    sheets, mark = _sheets(book), plan_digest_in(folder) if kind == REPORT else ""
    found = {f"{kind}.html": page} if b"<footer>Made by shalewater" in page else {}
    found |= {f"{kind}.xlsx": book} if sheets else {}
    found |= {PLAN_FILE: _read(folder / PLAN_FILE)} if mark else {}
    if not found and (kind == REPORT or not (folder / "runs").is_dir()):
        return RunFiles()
    headers = _HEADERS.get(kind, {})
    for name in {*headers, *sheets}:
        for file in (f"{name}.csv", f"{name}.shalewater.csv"):
            rows = _rows(content := _read(folder / file))
            as_in_book = name in sheets and rows[: _rows_to_compare(name)] == sheets[name]
            if rows and (as_in_book or re.fullmatch(headers.get(name, "(?!)"), ",".join(rows[0]))):
                found[file] = content
    parts = _parts(folder, kind) if found and kind in _PARTS else []
    return RunFiles({name: [digest(each)] for name, each in found.items()}, parts=parts, mark=mark)


def _parts(folder: Path, kind: str) -> list[str]:
    inside = [*folder.glob("plans/*"), *folder.glob("new")]
    names = (each.relative_to(folder).as_posix() for each in inside)
    return [name for name in names if re.fullmatch(_PARTS[kind], name)]


def _read(path: Path) -> bytes:
    with suppress(OSError):
        return path.read_bytes() if path.is_file() else b""
    return b""


def _rows(content: bytes) -> list[list[str]]:
    with suppress(csv.Error):
        text = io.StringIO(content.decode("utf-8-sig", errors="replace"), newline="")
        return [row for row in csv.reader(text) if row]
    return []


def _rows_to_compare(table: str) -> int | None:
    """Return how many of a table's rows must be as in the workbook, or None for all."""
    return None if table == _EDITED_AS_INPUT else 1


def _sheets(book: bytes) -> dict[str, list[list[str]]]:
    """Return a workbook's sheets if it has our headers' colour and nobody has saved it since."""
    try:
        with zipfile.ZipFile(io.BytesIO(book)) as parts:
            style, writer = parts.read("xl/styles.xml"), parts.read("docProps/app.xml")
    except (zipfile.BadZipFile, KeyError):
        return {}
    if b"FF0B3C5D" not in style or b"<AppVersion>12.0000<" not in writer:
        return {}
    import openpyxl

    return {
        sheet.title: [
            list(map(_text, row))
            for row in sheet.iter_rows(max_row=_rows_to_compare(sheet.title), values_only=True)
        ]
        for sheet in openpyxl.load_workbook(io.BytesIO(book), read_only=True)
    }


def _text(cell: Any) -> str:
    return "" if cell is None else str(cell.date() if isinstance(cell, datetime) else cell)
