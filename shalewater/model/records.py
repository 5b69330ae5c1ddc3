"""The series that nodes, arcs and rules record. Each is built early if another reads its series."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import NamedTuple

from shalewater.errors import no_such
from shalewater.plugin import Expression
from shalewater.plugin.node import ECO_COST, FLOW, GAS, WATER_SERIES
from shalewater.plugin.series import unit_of

_UNITS = {**dict.fromkeys((*WATER_SERIES, FLOW), "m3"), ECO_COST: "USD"}
"""The units of the series that every field has, even if nothing records them."""


class Part(NamedTuple):
    """A node, an arc or a rule. `section` is its key in the file."""

    section: str
    name: str


class Records:
    def __init__(self) -> None:
        self._terms: dict[str, dict[Part, dict[int, list[Expression]]]] = defaultdict(dict)
        self._units: dict[tuple[str, str], str] = {}
        self._read: set[tuple[Part, str, int]] = set()
        self._lacked: set[tuple[Part, str]] = set()
        self._left_to_core: set[str] = set()
        self.waiting: dict[Part, Callable[[], None]] = {}
        """The function that builds each part that has not begun."""

    def build(self, parts: Iterable[Part]) -> None:
        for part in list(parts):
            if builder := self.waiting.pop(part, None):
                builder()

    def add(self, part: Part, name: str, t: int | None, value: Expression, unit: str) -> None:
        """Record a value. One with no period counts in the first, where the plan shows it."""
        t = t or 1
        if (part, name, t) in self._read or (part, name) in self._lacked:
            raise ValueError(
                f"'{name}' of {part.name} was read before all of it was recorded; "
                "record a series before reading another that depends on it"
            )
        self._terms[name].setdefault(part, {}).setdefault(t, []).append(value)
        self._units[part.name, name] = GAS if (name, unit) == ("gas", "m3") else unit

    def of(self, part: Part, name: str, t: int) -> list[Expression] | None:
        """Return the part's terms of a series in a period, or None if it never records it."""
        self.build([part])
        if part not in self._terms.get(name, ()):
            self._lacked.add((part, name))
            return None
        self._read.add((part, name, t))
        return self._terms[name][part].get(t, [])

    def by_part(self, name: str) -> list[Part]:
        """Return the parts that record a series, without rules that may only restate it."""
        complete = self.is_complete(name)
        return [p for p in self._terms.get(name, ()) if p.section != "rules" or not complete]

    def is_complete(self, name: str) -> bool:
        """Return whether no rule can add to the series."""
        placed = any(part.section != "rules" for part in self._terms.get(name, ()))
        return name != ECO_COST and (placed or name in _UNITS)

    def names(self, part: Part) -> list[str]:
        return [name for name, parts in self._terms.items() if part in parts]

    def leave_to_core(self, name: str) -> bool:
        """Return whether nothing recorded a series before its first reading. That then holds."""
        if name not in self._terms:
            self._left_to_core.add(name)
        return name in self._left_to_core

    def check(self, name: str, others: Iterable[str]) -> None:
        """Refuse a name that is not recorded. The error may suggest one of the `others`."""
        if name not in _UNITS and name not in self._terms:
            known = dict.fromkeys([*_UNITS, *self._terms, *others])
            raise ValueError(no_such("series", name, known))

    def unit(self, place: str, name: str) -> str:
        return self._units.get((place, name)) or unit_of(name) or _UNITS[name]
