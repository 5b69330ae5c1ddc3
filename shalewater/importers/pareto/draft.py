"""The superstructure as it is put together, and where each of PARETO's places is in it."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

from shalewater.importers.pareto import layout
from shalewater.importers.pareto.amounts import Amounts
from shalewater.importers.pareto.workbook import Workbook
from shalewater.importers.writing import Remarked

Link = tuple[str, str]


class Draft:
    def __init__(self, book: Workbook) -> None:
        self.book = book
        self.amounts = Amounts(book)
        self.nodes: dict[str, Any] = {}
        self.arcs: list[Any] = []
        self.rules: dict[str, Any] = {}
        self.templates: dict[str, Any] = {}
        self.outlet: dict[tuple[str, int], str] = {}
        """By place and stream, 1 or a treatment site's 2, where its water leaves from."""
        self.inlet: dict[str, str] = {}
        self.kind = {name: letter for letter in layout.PLACES for name in book.sets[letter]}
        self.pipes: dict[Link, int] = {}
        """With the stream that each carries; `trucks` is laid out alike."""
        self.trucks: dict[Link, int] = {}
        self.streams: dict[str, set[int]] = defaultdict(set)
        """The streams that have an arc out of each place."""
        for sheet in layout.ARCS:
            links = self.pipes if sheet.endswith("A") else self.trucks
            for (tail, head), cell in book.tables[sheet].items():
                if tail != head or sheet[0] == "C":  # only a pad has a use for its own water
                    links[tail, head] = int(cell.value)
                    self.streams[tail].add(int(cell.value))
        # Our own units know salinity as `tds`.
        self.components = {q: "tds" if q.lower() == "tds" else q for q in book.sets["q"]}

    def add(self, name: str, kind: str, remark: str = "", **keys: Any) -> str:
        """A node for a place, without the keys that say nothing."""
        given = {
            k: v
            for k, v in keys.items()
            if v is not None and (v or k in ("capacity", "volume", "recovery"))
        }
        self.nodes[name] = Remarked({"type": kind, **given}, remark)
        return name

    def add_part(self, place: str, part: str, kind: str, remark: str = "", **keys: Any) -> str:
        """A further node for a place, under a name that nothing else has."""
        name = f"{place}_{part}"
        while name in self.nodes or name in self.kind:
            name += "_"
        return self.add(name, kind, remark, **keys)

    def join(self, tail: str, head: str, remark: str = "", **keys: Any) -> None:
        given = {
            key: value for key, value in keys.items() if value or key in ("hours", "hourly_cost")
        }
        self.arcs.append(Remarked({"from": tail, "to": head, **given}, remark))

    def quality(self, sheet: str, place: str) -> dict[str, float]:
        scale = self.amounts.mg_per_litre
        given = {k: self.book.get(sheet, place, q, unit="mg/L") for q, k in self.components.items()}
        return {component: value * scale for component, value in given.items() if value}
