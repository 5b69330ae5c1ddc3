"""Write tables as CSV files and as a workbook. No name from a user's file becomes a formula."""

import csv
import io
import re
from collections.abc import Sequence
from datetime import date
from typing import Any

from shalewater.report.core.page import Column, Table

_FORMULA = re.compile(r"[\t\r]|\s*[=+@-]")
_SHEET_ROWS = 1_048_575
"""The most rows that Excel allows under a header."""


def csv_files(tables: Sequence[Table]) -> dict[str, bytes]:
    return {f"{table.name}.csv": _csv(table) for table in tables}


def _csv(table: Table) -> bytes:
    writer = csv.writer(content := io.StringIO())
    for row in ([column.header for column in table.columns], *table.rows):
        writer.writerow(map(_csv_cell, row))
    # Excel needs a byte-order mark for all but ASCII, but the mark confuses some other programs.
    text = content.getvalue()
    return text.encode("ascii" if text.isascii() else "utf-8-sig", errors="replace")


def _csv_cell(value: Any) -> Any:
    if isinstance(value, float):
        return f"{value:z.12g}"
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value


def workbook(tables: Sequence[Table]) -> bytes:
    """Return an Excel workbook with a sheet for each table, or several for a very long one."""
    import xlsxwriter

    book = xlsxwriter.Workbook(content := io.BytesIO(), {"in_memory": True})
    for table in tables:
        for part, first in enumerate(range(0, max(len(table.rows), 1), _SHEET_ROWS), 1):
            sheet = book.add_worksheet(table.name if part == 1 else f"{table.name} {part}")
            _write_sheet(book, sheet, table.columns, table.rows[first : first + _SHEET_ROWS])
    book.close()
    return content.getvalue()


def _write_sheet(
    book: Any, sheet: Any, columns: Sequence[Column], rows: Sequence[Sequence[Any]]
) -> None:
    head = book.add_format({"bold": True, "font_color": "white", "bg_color": "#0B3C5D"})
    day = book.add_format({"num_format": "yyyy-mm-dd"})
    for index, column in enumerate(columns):
        sheet.write_string(0, index, column.header, head)
        if column.comment:
            sheet.write_comment(0, index, column.comment)
        decimals = "" if not column.digits else "." + "0" * column.digits
        pattern = "#,##0.00##" if column.digits is None else f"#,##0{decimals}"
        number, width = book.add_format({"num_format": pattern}), len(column.header) + 2
        for line, row in enumerate(rows, 1):
            if isinstance(value := row[index], str):
                sheet.write_string(line, index, value)
                width = max(width, len(value))
            elif isinstance(value, date):
                sheet.write_datetime(line, index, value, day)
            elif value is not None:
                sheet.write_number(line, index, value, number)
        sheet.set_column(index, index, min(max(width, 14) + 2, 70))
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(rows), len(columns) - 1)
    sheet.repeat_rows(0)
    sheet.fit_to_pages(1, 0)
