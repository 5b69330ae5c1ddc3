"""The parts of a page. Their strings are plain text, which the templates escape."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, NamedTuple

from shalewater.measures.display import format_number, unit_symbol


def joined(parts: Sequence[str]) -> str:
    """Return the parts as in `a, b and c`."""
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def capitalise(text: str) -> str:
    """Capitalise the first letter and, unlike `str.capitalize`, leave the others as they are."""
    return text[:1].upper() + text[1:]


class Column(NamedTuple):
    """A table's column. Files use its `header`, and pages use its `heading`."""

    name: str
    unit: str = ""
    digits: int | None = 0
    """The decimals shown, or None for as many as each number needs. Files keep them all."""
    label: str = ""
    """Its heading on a page, if that is not its name."""
    comment: str = ""
    """A note on its header in a workbook, for a name that could be misread."""

    @property
    def header(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name

    @property
    def heading(self) -> str:
        name = self.label or capitalise(self.name)
        return f"{name} ({unit_symbol(self.unit)})" if self.unit else name


def named(*names: str, unit: str = "", digits: int | None = 0) -> list[Column]:
    """Return a column for each name, all with the same unit."""
    return [Column(name, unit, digits) for name in names]


@dataclass(frozen=True)
class Table:
    kind: ClassVar[str] = "table"

    name: str
    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Any]]
    """A cell is text, a number, a date or None."""
    note: str = ""
    folded: bool = False
    """Whether it is closed until the reader opens it. A closed table is not printed."""

    def shown(self) -> Iterator[list[str]]:
        """Yield each row as the text of its cells."""
        for row in self.rows:
            yield [
                _cell_text(value, column) for value, column in zip(row, self.columns, strict=True)
            ]

    def only(self, *columns: int) -> Table:
        """Return the table with only the columns at these positions."""
        rows = [[row[index] for index in columns] for row in self.rows]
        return replace(self, columns=[self.columns[index] for index in columns], rows=rows)

    def without(self, *names: str, unless: object = False) -> Table:
        """Return the table without the columns of these names, or all of it if `unless` is true."""
        kept = [at for at, column in enumerate(self.columns) if unless or column.name not in names]
        return self.only(*kept)

    @property
    def numeric(self) -> list[bool]:
        positions = range(len(self.columns))
        return [any(isinstance(row[at], int | float) for row in self.rows) for at in positions]


def _cell_text(value: Any, column: Column) -> str:
    if isinstance(value, int | float):
        return format_number(value, column.digits)
    return "" if value is None else str(value)


@dataclass(frozen=True)
class Chart:
    kind: ClassVar[str] = "chart"

    name: str
    title: str
    figure: dict[str, Any]
    """The figure in Plotly's schema. Its text is already escaped by `plot.text`."""
    note: str = ""


class Period(NamedTuple):
    """What to do in one period: the steps under each verb, and the water to move."""

    title: str
    steps: dict[str, list[str]]
    hauls: Table | None


@dataclass(frozen=True)
class Agenda:
    kind: ClassVar[str] = "agenda"

    periods: Sequence[Period]
    note: str = ""


Block = Table | Chart | Agenda


class Card(NamedTuple):
    """A headline figure."""

    name: str
    label: str
    value: str
    unit: str = ""
    note: str = ""


@dataclass(frozen=True)
class Page:
    """The content of a page. Its warnings and findings are sentences that stand at the top."""

    title: str
    subtitle: str
    cards: Sequence[Card] = ()
    warnings: Sequence[str] = ()
    findings: Sequence[str] = ()
    leading: Sequence[Table] = ()
    """The tables that come before the sections. The terminal shows them too."""
    sections: dict[str, Sequence[Block | None]] = field(default_factory=dict)
    """None stands for a block with nothing to show."""
    footer: str = ""

    def filled(self) -> dict[str, list[Block]]:
        """Return the sections that have something to show."""
        blocks = {name: list(filter(None, each)) for name, each in self.sections.items()}
        return {name: each for name, each in blocks.items() if each}

    @property
    def charts(self) -> list[Chart]:
        return [b for blocks in self.sections.values() for b in blocks if isinstance(b, Chart)]
