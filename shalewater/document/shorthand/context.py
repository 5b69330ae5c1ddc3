"""What every shorthand works with."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from shalewater.document import scalars, tree
from shalewater.document.numerals import AmbiguousNumberError, Numerals
from shalewater.document.sheets import Cell, Column, Sheet, key_of, read_sheet
from shalewater.document.tree import Findings, Map
from shalewater.document.validate import validator_for
from shalewater.errors import InputError, KeyPath, Place, Problem
from shalewater.plugin.parameters import Schema

MOST_VALUES = 3_000_000
"""How many values templates, sites and curves may add to a document."""


class Context:
    def __init__(self, root: Map, findings: Findings) -> None:
        self.root = root
        self.findings = findings
        self.sections = Map()
        """The shorthand sections, once they have been taken out of the root."""
        self.site_of: dict[str, str] = {}
        self._added = 0

    @property
    def calendar(self) -> scalars.Calendar:
        return scalars.Calendar.of(tree.section(self.root, "horizon"))

    def valid(self, holder: Any, key: Any, schema: Schema, path: KeyPath) -> bool:
        """Interpret and validate one entry, which need not be in the root any more."""
        holder[key] = scalars.interpret(holder[key], schema, self.calendar)
        apart = Findings(holder)
        validator_for().check(holder[key], schema, (key,), apart)
        for error in apart.errors:
            self.findings.error((*path, *error.path[1:]), error.cause, error.place)
        return not apart.errors

    def copy(self, value: Any, place: Place | None) -> Any:
        self.grow(tree.size(value), place)
        return tree.copy(value)

    def grow(self, values: int, place: Place | None) -> None:
        self._added += values
        if self._added > MOST_VALUES:
            cause = f"the shorthands expand to more than {MOST_VALUES:,} values"
            raise InputError(Problem(cause, place=place))

    def beside(self, place: Place | None, name: str) -> Path:
        """A file named at `place`. Names typed in no file are relative to the main one."""
        origin = place if place and place.line else self.root.place
        folder = Path(origin.file).parent if origin else Path()
        return folder / name.replace("\\", "/")

    @contextmanager
    def reading(self, path: KeyPath, place: Place | None) -> Iterator[None]:
        """Note what is wrong with another file, and go on without it."""
        try:
            yield
        except InputError as error:
            self.findings.incomplete = True
            for problem in error.problems:
                if problem.place and problem.place.line:
                    self.findings.errors.append(problem)
                else:
                    self.findings.error(path, str(problem), place)

    def table(self, source: Map, needed: Sequence[str]) -> Table:
        renamed = {key_of(k): v for k, v in tree.section(source, "columns").items()}
        sheet = read_sheet(
            self.beside(source.places["table"], source["table"]),
            needed,
            sheet=source.get("sheet"),
            encoding=source.get("encoding"),
            renamed=renamed,
            notes=self.findings.warnings,
        )
        return Table(sheet, source, self.findings)


class Table:
    def __init__(self, sheet: Sheet, source: Mapping[str, Any], findings: Findings) -> None:
        ignored = set(map(key_of, tree.listed(source.get("ignore", []))))
        self.columns = {
            column.key: column
            for column in sheet.columns
            if not {column.key, key_of(column.header)} & ignored
        }
        self.rows = sheet.rows
        self._sheet, self._decimal = sheet, source.get("decimal")
        self._findings = findings
        self._numerals = Numerals([], self._decimal, sheet.semicolons)

    def numbers_in(self, keys: Sequence[str]) -> None:
        """Say which columns hold numbers, from which the decimal mark is learnt."""
        values = (row[key].value for row in self.rows for key in keys)
        texts = (value for value in values if isinstance(value, str))
        self._numerals = Numerals(texts, self._decimal, self._sheet.semicolons)

    def number(self, cell: Cell, column: Column, unit: str = "") -> Any:
        """The cell as YAML would give it, with its column's unit."""
        value = cell.value
        if value == "":
            return tree.BLANK
        if isinstance(value, str):
            try:
                value = self._numerals.plain(value)
            except AmbiguousNumberError as error:
                self._findings.error((), str(error), cell.place)
                return 1
        return with_unit(value, unit or column.unit)


def with_unit(value: Any, unit: str | None) -> Any:
    bare = type(value) in (int, float) or (
        isinstance(value, str) and scalars.number(value) is not None
    )
    return f"{value} {unit}" if unit and bare else value
