"""Mappings and lists that remember where each of their entries was typed."""

from __future__ import annotations

import datetime
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from shalewater.errors import InputError, KeyPath, Place, Problem

MOST_DEPTH = 40
_ABOUT_A_QUANTITY = re.compile(r"'\$?[-+]?[\d.]+(?:e[-+]?\d+)? ?([^\d.,'][^']*' .*)")
"""A cause that starts by quoting a number and its unit. The group is all but the number."""


class Misread(str):
    """Text that cannot be the value that is wanted, and knows why."""

    cause = "is blank; fill it in, or write - to leave it out"


BLANK = Misread()
"""A table's empty cell."""


class Map(dict[str, Any]):
    def __init__(self, place: Place | None = None) -> None:
        super().__init__()
        self.place = place
        self.places: dict[str, Place | None] = {}

    def put(self, key: str, value: Any, place: Place | None) -> None:
        self[key] = value
        self.places[key] = place


class Seq(list[Any]):
    def __init__(self, place: Place | None = None) -> None:
        super().__init__()
        self.place = place
        self.places: dict[int, Place | None] = {}

    def put(self, index: int, value: Any, place: Place | None) -> None:
        self[index : index + 1] = [value]
        self.places[index] = place

    def add(self, value: Any, place: Place | None) -> None:
        self.put(len(self), value, place)

    @classmethod
    def of(cls, values: Iterable[Any], place: Place | None) -> Seq:
        sequence = cls(place)
        for value in values:
            sequence.add(value, place)
        return sequence

    @classmethod
    def of_numbers(cls, values: Iterable[float], place: Place | None) -> Seq:
        """A list that was worked out, whose many entries have no places of their own."""
        sequence = cls(place)
        sequence.extend(values)
        return sequence


def only_numbers(values: list[Any]) -> bool:
    """A quick test, which spares long lists a visit to each entry."""
    return set(map(type, values)) <= {int, float}


def entries(tree: Any) -> list[tuple[Any, Any]]:
    """The keys and values of a mapping or a list; a scalar has none."""
    if isinstance(tree, dict):
        return list(tree.items())
    return list(enumerate(tree)) if isinstance(tree, list) else []


def section(tree: Any, key: str) -> Map:
    """The mapping under a key, or an empty one: validation reports what stands there instead."""
    found = tree.get(key) if isinstance(tree, dict) else None
    return found if isinstance(found, Map) else Map()


def copy(tree: Any) -> Any:
    if not isinstance(tree, Map | Seq):
        return tree
    twin = type(tree)(tree.place)
    for key, value in entries(tree):
        twin.put(key, copy(value), tree.places.get(key))
    return twin


def listed(value: Any) -> list[Any]:
    """A list as it is, and anything else as a list of one."""
    return value if isinstance(value, list) else [value]


def joined(first: Seq, second: Seq) -> Seq:
    both = Seq(second.place or first.place)
    for part in (first, second):
        for index, value in enumerate(part):
            both.add(value, part.places[index])
    return both


def fill(own: Map, beneath: Map) -> None:
    """Give `own` what only `beneath` has, at every depth. A null in `own` drops the key instead."""
    for key, value in beneath.items():
        if key not in own:
            own.put(key, value, beneath.places[key])
        elif isinstance(own[key], Map) and isinstance(value, Map):
            fill(own[key], value)
        elif own[key] is None:
            del own[key]


def size(tree: Any) -> int:
    return 1 + sum(size(value) for _, value in entries(tree))


def plain(tree: Any) -> Any:
    """The same data in ordinary dicts and lists."""
    if isinstance(tree, dict):
        return {key: plain(value) for key, value in tree.items()}
    if isinstance(tree, list) and only_numbers(tree):
        return list(tree)
    return [plain(value) for value in tree] if isinstance(tree, list) else tree


def from_python(data: Any, place: Place | None = None, depth: int = 0) -> Any:
    """A tree from dicts, lists, tuples, and NumPy's and pandas's arrays, numbers and tables."""
    if depth > MOST_DEPTH:
        raise InputError(Problem(f"nested more than {MOST_DEPTH} deep", place=place))
    if any(kind.__module__.partition(".")[0] == "pandas" for kind in type(data).__mro__):
        from shalewater.readers.frames import from_pandas  # slow to import

        data = from_pandas(data)
    if isinstance(data, datetime.date):
        return data.isoformat()[:10]
    if hasattr(data, "tolist"):
        data = data.tolist()
    if isinstance(data, Mapping):
        mapping = Map(place)
        for key, value in data.items():
            mapping.put(str(key), from_python(value, place, depth + 1), place)
        if isinstance(column := mapping.get("values"), Map) and hasattr(data["values"], "iloc"):
            del mapping["values"]  # a Series that became a column takes the `unit` beside it
            fill(mapping, column)
        return mapping
    if isinstance(data, list) and only_numbers(data):
        sequence = Seq.of_numbers(data, place)
        sequence.places = dict.fromkeys(range(len(data)), place)
        return sequence
    if isinstance(data, list | tuple | range):
        sequence = Seq(place)
        for value in data:
            sequence.add(from_python(value, place, depth + 1), place)
        return sequence
    return data


def locate(tree: Any, path: KeyPath) -> Place | None:
    """Where the value at `path` was typed, or else the nearest thing that holds it."""
    place: Place | None = getattr(tree, "place", None)
    for key in path:
        if not isinstance(tree, Map | Seq):
            break
        holder: Any = tree
        if key not in (holder if isinstance(tree, Map) else range(len(tree))):
            break
        place, tree = holder.places.get(key) or place, holder[key]
    return place


class Findings:
    """The errors and warnings found in one document, gathered so that all are told at once."""

    def __init__(self, root: Any) -> None:
        self.root = root
        self.errors: list[Problem] = []
        self.warnings: list[Problem] = []
        self.incomplete = False
        """Part of the input could not be read, so what seems to be missing may not be."""
        self.muted: list[KeyPath] = []
        """Values whose fault has been told, and that validation should pass over."""
        self._suspects: dict[Problem, Iterable[Place]] = {}

    def error(self, path: KeyPath, cause: str, place: Place | None = None) -> None:
        self.errors.append(Problem(cause, path, place or locate(self.root, path)))

    def warn(self, path: KeyPath, cause: str, place: Place | None = None) -> None:
        self.warnings.append(Problem(cause, path, place or locate(self.root, path)))

    def suspect(self, cause: str, place: Place, explains: Iterable[Place]) -> None:
        """Warn of a likely cause of errors. If any are found, it is told with them.

        It then stands in for the errors at the places that it `explains`.
        """
        self.warn((), cause, place)
        self._suspects[self.warnings[-1]] = explains

    def clean(self, *path: str | int) -> bool:
        """Whether no error lies at or under `path`."""
        faulty = [*(error.path for error in self.errors), *self.muted]
        return all(each[: len(path)] != path for each in faulty)

    def stop_on_errors(self) -> None:
        if self.errors:
            explained = {place for places in self._suspects.values() for place in places}
            errors = once_each([error for error in self.errors if error.place not in explained])
            raise InputError(*self._suspects, *sorted(errors, key=_reading_order))


def once_each(problems: list[Problem]) -> list[Problem]:
    """A fault in a template, a site or a pattern is told once, however often that is used.

    So is a fault in the unit of a column or a list, however many numbers have that unit.
    """

    def origin(problem: Problem) -> object:
        if quantity := _ABOUT_A_QUANTITY.fullmatch(problem.cause):
            if (place := problem.place) and place.cell:
                return place.file, re.sub(r"^row \d+|(?<=[A-Z])\d+$", "", place.cell), quantity[1]
            if problem.path and isinstance(problem.path[-1], int):
                series = (place.file, problem.path[-2:-1]) if place else problem.path[:-1]
                return series, quantity[1]
        typed = problem.place is not None and problem.place.line is not None
        return (problem.place, problem.cause, problem.path[-1:]) if typed else problem

    distinct = list(dict.fromkeys(problems))
    uses, told = Counter(map(origin, distinct)), []
    for problem in distinct:
        if (count := uses.pop(origin(problem), 0)) == 1:
            told.append(problem)
        elif count:
            told.append(replace(problem, cause=f"{problem.cause} (and {count - 1} more like it)"))
    return told


def _reading_order(problem: Problem) -> tuple[str, int]:
    return (problem.place.file, problem.place.line or 0) if problem.place else ("", 0)
