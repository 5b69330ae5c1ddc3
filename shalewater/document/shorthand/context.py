"""The state that all shorthands share: the document, its findings and the limits on its size."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from shalewater.document.checks.validate import validator_for
from shalewater.document.core import scalars, tree
from shalewater.document.core.format import MOST_PERIODS
from shalewater.document.core.tree import Findings, Map, Seq
from shalewater.document.shorthand.tables.table import InputTable, picks_of
from shalewater.errors import InputError, KeyPath, Place, Problem, error_at
from shalewater.measures.calendar import Calendar
from shalewater.measures.quantities import HEAT_CONTENT
from shalewater.plugin.parameters import Schema
from shalewater.readers.sheets import Frame, key_of, read_sheet

MOST_VALUES = 3_000_000
"""How many values templates, sites and patterns may add to a document."""
MOST_ENTRIES = 20_000_000
"""How many entries curves and tables may add to its lists."""


Position = tuple[float, float]
"""A longitude and a latitude."""


class Course(NamedTuple):
    """The line of a map that an arc follows."""

    positions: list[Position]
    length: float
    """The length in km, with any gap between the line and the arc's nodes."""
    name: str
    place: Place


class _TooLargeError(InputError):
    """The document has grown too large for reading to go on."""


class Context:
    """A document whose shorthands are being expanded, and what has been found in it so far."""

    def __init__(self, root: Map, findings: Findings) -> None:
        self.root = root
        self.findings = findings
        self.sections = Map()
        """The shorthand sections, once they have been taken out of the root."""
        self.site_of: dict[str, str] = {}
        """The placing to which each node of a site belongs."""
        self.courses: dict[tuple[str, str, str], Course] = {}
        """The lines that arcs follow on a map, by their two nodes and their mode."""
        self._added = self._entries = 0

    @property
    def calendar(self) -> Calendar:
        calendar = Calendar.of(tree.section(self.root, "horizon"))
        return calendar._replace(heat_content=self.sections.get("heat_content", HEAT_CONTENT))

    @property
    def periods(self) -> int | None:
        """The horizon's length, if it is valid."""
        given = tree.section(self.root, "horizon").get("periods")
        periods = scalars.interpret(given, {"type": "integer", "x-unit": "periods"}, self.calendar)
        valid = type(periods) in (int, float) and periods in range(1, MOST_PERIODS + 1)
        return int(periods) if valid else None

    def valid(
        self, holder: Any, key: Any, schema: Schema, path: KeyPath, days: float | None = None
    ) -> bool:
        """Convert one entry in place, report its faults, and return whether it has none.

        The entry need not be in the root. `days` is a period's length, if not the horizon's.
        """
        calendar = self.calendar._replace(days_per_period=days) if days else self.calendar
        holder[key] = scalars.interpret(holder[key], schema, calendar, path)
        own = Findings(holder)
        validator_for().check(holder[key], schema, (key,), own)
        for error in own.errors:
            self.findings.error((*path, *error.path[1:]), error.cause, error.place)
        return not own.errors

    def amounts(
        self, written: Seq, number: Schema, path: KeyPath, days: float | None = None
    ) -> list[float] | None:
        """Return a list's entries in their key's unit, or report a fault and return None."""
        holder = Map(written.place)
        holder.put("list", written, written.place)
        valid = self.valid(holder, "list", {"type": "array", "items": number}, path, days)
        return list(written) if valid else None

    def copy(self, value: Any, place: Place | None) -> Any:
        """Return a copy of a value, and count it against `MOST_VALUES`."""
        self.grow(tree.size(value), place)
        return tree.copy(value)

    def grow(self, values: int, place: Place | None) -> None:
        self._added += values
        if self._added > MOST_VALUES:
            raise error_at(place, f"the shorthands expand to more than {MOST_VALUES:,} values")

    def lengthen(self, entries: int, place: Place | None) -> None:
        self._entries += entries
        if self._entries > MOST_ENTRIES:
            cause = f"the curves and tables expand to more than {MOST_ENTRIES:,} values"
            raise _TooLargeError(Problem(cause, place=place))

    def beside(self, place: Place | None, name: str) -> Path:
        """Return the path of a file that is named at `place`, or else beside the main file."""
        origin = place if place and place.line else self.root.place
        folder = Path(origin.file).parent if origin else Path()
        return folder / name.replace("\\", "/")

    @contextmanager
    def reading(self, path: KeyPath, place: Place | None, *, whole: bool = True) -> Iterator[None]:
        """Record the faults of another file, or of just one value, and go on without it."""
        try:
            yield
        except _TooLargeError:
            raise
        except InputError as error:
            self.findings.incomplete |= whole
            for problem in error.problems:
                if problem.place and problem.place.line:
                    self.findings.errors.append(problem)
                else:
                    self.findings.error(path, str(problem), place)

    def table(self, source: Map, needed: Sequence[str]) -> InputTable:
        """Read the table that `source` names, which must have a column for each `needed` key."""
        renamed = {key_of(k): v for k, v in tree.section(source, "columns").items()}
        picks = picks_of(source, needed).values()
        headers = [pick[key] for pick in picks for key in ("column", "first_in") if key in pick]
        headers += [*tree.section(source, "where"), *tree.as_list(source.get("date_column", []))]
        named = list(dict.fromkeys(renamed.get(key_of(each), key_of(each)) for each in headers))
        name = source["table"]
        sheet = read_sheet(
            name if isinstance(name, Frame) else self.beside(source.places["table"], name),
            named,
            sheet=source.get("sheet"),
            encoding=source.get("encoding"),
            renamed={key: key for key in named} | renamed,
            notes=self.findings.warnings,
            others_matter="read" not in source and "column" not in source,
        )
        return InputTable(sheet, source, needed, self.findings)
