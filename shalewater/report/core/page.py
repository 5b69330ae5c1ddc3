"""What a page is made of. Every string here is plain text; `report.py` escapes it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, NamedTuple

from shalewater.measures.display import figure, pretty


def joined(parts: Sequence[str]) -> str:
    """Return the parts as in `a, b and c`."""
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


class Column(NamedTuple):
    name: str
    unit: str = ""
    digits: int | None = 0
    """Decimals shown, or None for as many as each number needs. Files keep them all."""
    label: str = ""
    """Its heading on a page, if that is not its name."""
    comment: str = ""
    """Attached to its header in a workbook, if the name could be misread."""

    @property
    def header(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name

    @property
    def heading(self) -> str:
        name = self.label or self.name[:1].upper() + self.name[1:]
        return f"{name} ({pretty(self.unit)})" if self.unit else name


@dataclass(frozen=True)
class Table:
    kind: ClassVar[str] = "table"

    name: str
    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Any]]
    """Of text, numbers, dates and None."""
    note: str = ""
    folded: bool = False
    """Closed until it is asked for, and left out of print."""

    def shown(self) -> Iterator[list[str]]:
        for row in self.rows:
            yield [_shown(value, column) for value, column in zip(row, self.columns, strict=True)]

    def only(self, *columns: int) -> Table:
        rows = [[row[index] for index in columns] for row in self.rows]
        return replace(self, columns=[self.columns[index] for index in columns], rows=rows)

    @property
    def numeric(self) -> list[bool]:
        cells = [[row[index] for row in self.rows] for index in range(len(self.columns))]
        return [any(isinstance(value, int | float) for value in each) for each in cells]


def _shown(value: Any, column: Column) -> str:
    if isinstance(value, int | float):
        return figure(value, column.digits)
    return "" if value is None else str(value)


@dataclass(frozen=True)
class Chart:
    kind: ClassVar[str] = "chart"

    name: str
    title: str
    figure: dict[str, Any]
    """In Plotly's schema, with its text already made safe by `plot.text`."""
    note: str = ""


class Period(NamedTuple):
    """What to do in one period."""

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
    title: str
    subtitle: str
    cards: Sequence[Card] = ()
    doubts: Sequence[str] = ()
    findings: Sequence[str] = ()
    leading: Sequence[Table] = ()
    """The tables that it opens with, which the terminal shows too."""
    sections: dict[str, Sequence[Block | None]] = field(default_factory=dict)
    """None stands for a block with nothing to show."""
    footer: str = ""

    def filled(self) -> dict[str, list[Block]]:
        blocks = {name: list(filter(None, each)) for name, each in self.sections.items()}
        return {name: each for name, each in blocks.items() if each}

    @property
    def charts(self) -> list[Chart]:
        return [b for blocks in self.sections.values() for b in blocks if isinstance(b, Chart)]
