"""The superstructure while it is being built, and the ports that stand for PARETO's places."""

from collections import defaultdict
from typing import Any

from shalewater.importers.pareto import layout
from shalewater.importers.pareto.amounts import Amounts
from shalewater.importers.pareto.workbook import Workbook
from shalewater.importers.writing import Commented

Link = tuple[str, str]

_KEPT_IF_ZERO = ("capacity", "volume", "recovery", "hours", "hourly_cost")
"""Keys for which 0 does not mean the same as leaving them out."""


class Draft:
    def __init__(self, book: Workbook) -> None:
        self.book = book
        self.amounts = Amounts(book)
        self.nodes: dict[str, Any] = {}
        self.arcs: list[Any] = []
        self.rules: dict[str, Any] = {}
        self.templates: dict[str, Any] = {}
        self.outlet: dict[tuple[str, int], str] = {}
        """The outlet of each place and stream. The stream is 1, or 2 for a plant's residual."""
        self.inlet: dict[str, str] = {}
        self.kind = {name: letter for letter in layout.PLACES for name in book.sets[letter]}
        self.pipes: dict[Link, int] = {}
        """The stream that each pipe carries. `trucks` has the same for truck routes."""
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

    def add(self, name: str, kind: str, comment: str = "", **keys: Any) -> str:
        """Add a node, and return its name."""
        self.nodes[name] = Commented({"type": kind, **_without_defaults(keys)}, comment)
        return name

    def add_part(self, place: str, part: str, kind: str, comment: str = "", **keys: Any) -> str:
        """Add a further node for a place, under a name that nothing else has, and return that."""
        name = f"{place}_{part}"
        while name in self.nodes or name in self.kind:
            name += "_"
        return self.add(name, kind, comment, **keys)

    def join(self, tail: str, head: str, comment: str = "", **keys: Any) -> None:
        """Add an arc."""
        self.arcs.append(Commented({"from": tail, "to": head, **_without_defaults(keys)}, comment))

    def price(self, sheet: str, *key: str, usual: float) -> float:
        """Return a price in the workbook's units. `usual` is PARETO's default, in USD/bbl."""
        default = self.amounts.dollars_a_barrel(usual)
        return self.book.get(sheet, *key, default=default, unit=self.amounts.price_unit)

    def rate(self, sheet: str, *key: str, usual: float) -> float:
        """Return a rate in the workbook's units. `usual` is PARETO's default, in bbl/day."""
        default = self.amounts.barrels_a_day(usual)
        return self.book.get(sheet, *key, default=default, unit=self.amounts.rate_unit)

    def cost(self, sheet: str, place: str, if_empty: float) -> Any:
        """Return a cost as a quantity. `if_empty` is the default in USD/bbl for an empty sheet."""
        default, unit = self.amounts.dollars_a_barrel(if_empty), self.amounts.price_unit
        return self.amounts.price(self.book.or_penalty(sheet, place, if_empty=default, unit=unit))

    def quality(self, sheet: str, place: str) -> dict[str, float]:
        scale = self.amounts.mg_per_litre
        given = {k: self.book.get(sheet, place, q, unit="mg/L") for q, k in self.components.items()}
        return {component: value * scale for component, value in given.items() if value}


def _without_defaults(keys: dict[str, Any]) -> dict[str, Any]:
    return {k: v for k, v in keys.items() if v or (v is not None and k in _KEPT_IF_ZERO)}
