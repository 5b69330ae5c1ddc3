"""Mappings and lists that remember where each of their entries was typed."""

import datetime
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, Self

from shalewater.errors import InputError, KeyPath, Place, Problem, error_at

MOST_DEPTH = 40
_ABOUT_A_QUANTITY = re.compile(r"'\$?[-+]?[\d.]+(?:e[-+]?\d+)? ?([^\d.,'][^']*' .*)")
"""A cause that starts by quoting a number and its unit. The group is all but the number."""


class Misread(str):
    """Text that could not be converted to the value that is wanted, with the `cause`."""

    cause = "is blank; fill it in, or write - to leave it out"


BLANK = Misread()
"""A table's empty cell."""


class Map(dict[str, Any]):
    """A dict that records where it, and each of its entries, was typed."""

    def __init__(self, place: Place | None = None) -> None:
        super().__init__()
        self.place = place
        self.places: dict[str, Place | None] = {}

    def put(self, key: str, value: Any, place: Place | None) -> None:
        self[key] = value
        self.places[key] = place


class Seq(list[Any]):
    """A list that records where it, and each of its entries, was typed."""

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
    def of(cls, values: Iterable[Any], place: Place | None) -> Self:
        sequence = cls(place)
        sequence.extend(values)
        sequence.places = dict.fromkeys(range(len(sequence)), place)
        return sequence

    @classmethod
    def of_numbers(cls, values: Iterable[float], place: Place | None) -> Self:
        """Return a computed list, whose many entries have no places of their own."""
        sequence = cls(place)
        sequence.extend(values)
        return sequence


def only_numbers(values: list[Any]) -> bool:
    """Check quickly whether a list has only numbers, so that its entries need no visit."""
    return set(map(type, values)) <= {int, float}


def entries(tree: Any) -> list[tuple[Any, Any]]:
    """Return the keys and values of a mapping or a list. A scalar has none."""
    if isinstance(tree, dict):
        return list(tree.items())
    return list(enumerate(tree)) if isinstance(tree, list) else []


def section(tree: Any, key: str) -> Map:
    """Return the mapping under a key, or an empty one. Validation reports any other value."""
    found = tree.get(key) if isinstance(tree, dict) else None
    return found if isinstance(found, Map) else Map()


def copy(tree: Any) -> Any:
    if not isinstance(tree, Map | Seq):
        return tree
    duplicate = type(tree)(tree.place)
    for key, value in entries(tree):
        duplicate.put(key, copy(value), tree.places.get(key))
    return duplicate


def as_list(value: Any) -> list[Any]:
    """Return a list as it is, and anything else as a list of one."""
    return value if isinstance(value, list) else [value]


def concatenate(first: Seq, second: Seq) -> Seq:
    both = Seq(second.place or first.place)
    for part in (first, second):
        for index, value in enumerate(part):
            both.add(value, part.places[index])
    return both


def fill(own: Map, beneath: Map) -> None:
    """Add to `own` what only `beneath` has, at every depth. A null in `own` removes the key."""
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
    """Return the same data in ordinary dicts and lists."""
    if isinstance(tree, dict):
        return {key: plain(value) for key, value in tree.items()}
    if isinstance(tree, list) and only_numbers(tree):
        return list(tree)
    return [plain(value) for value in tree] if isinstance(tree, list) else tree


def is_pandas(data: Any) -> bool:
    """Check whether an object is one of pandas's, without the slow import."""
    return any(kind.__module__.partition(".")[0] == "pandas" for kind in type(data).__mro__)


def is_dataframe(data: Any) -> bool:
    return is_pandas(data) and hasattr(type(data), "columns")


def from_python(data: Any, place: Place | None = None, depth: int = 0, key: str = "") -> Any:
    """Return a tree made from dicts, lists, tuples, and the objects of NumPy and pandas.

    `key` is the key or the dotted path under which the data stands. A DataFrame is a table, except
    under `arcs`, where each of its rows is an entry of the list.
    """
    if depth > MOST_DEPTH:
        raise error_at(place, f"nested more than {MOST_DEPTH} deep")
    if key.rpartition(".")[2] == "arcs":
        parts = data if isinstance(data, list | tuple) else [data]
        if any(map(is_dataframe, parts)):
            return _arcs(parts, place, depth + 1)
    if is_pandas(data):
        from shalewater.readers.frames import from_pandas  # slow to import

        data = from_pandas(data)
    if isinstance(data, datetime.date):
        return data.isoformat()[:10]
    if hasattr(data, "tolist"):
        data = data.tolist()
    if isinstance(data, Mapping):
        mapping = Map(place)
        for name, value in data.items():
            mapping.put(str(name), from_python(value, place, depth + 1, str(name)), place)
        if isinstance(column := mapping.get("values"), Map) and hasattr(data["values"], "iloc"):
            del mapping["values"]  # a Series that became a column takes the `unit` beside it
            fill(mapping, column)
        return mapping
    if isinstance(data, list) and only_numbers(data):
        return Seq.of(data, place)
    if isinstance(data, list | tuple | range):
        return Seq.of((from_python(value, place, depth + 1) for value in data), place)
    return data


def _arcs(parts: Iterable[Any], place: Place | None, depth: int) -> Seq:
    """Return a list of arcs, in which each DataFrame gives one for each row that is not blank."""
    from shalewater.readers.frames import entries_by_row, keys_of  # slow to import

    arcs = Seq(place)
    for part in parts:
        if not is_dataframe(part):
            arcs.add(from_python(part, place, depth), place)
            continue
        for number, row in enumerate(entries_by_row(part), 1):
            arc = Map(Place("DataFrame", cell=f"row {number}"))
            for header, value, cell in row:
                _put_cell(arc, keys_of(header), from_python(value, cell, depth + 1), cell)
            if arc:
                arcs.add(arc, arc.place)
    return arcs


def _put_cell(holder: Map, keys: list[str], value: Any, place: Place) -> None:
    *outer, last = keys
    for key in outer:
        holder.put(key, holder.get(key, Map(place)), holder.places.get(key, place))
        if not isinstance(holder := holder[key], Map):
            break
    if not isinstance(holder, Map) or last in holder:
        raise error_at(place, "another column gives the same key")
    holder.put(last, value, place)


def locate(tree: Any, path: KeyPath) -> Place | None:
    """Return where the value at `path` was typed, or else its nearest parent."""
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
    """The errors and warnings about one document, gathered so that all are reported at once."""

    def __init__(self, root: Any) -> None:
        self.root = root
        self.errors: list[Problem] = []
        self.warnings: list[Problem] = []
        self.incomplete = False
        """Part of the input could not be read, so what seems to be missing may not be."""
        self.muted: list[KeyPath] = []
        """The values whose error is already reported, which validation must skip."""
        self._suspects: dict[Problem, Iterable[Place]] = {}

    def error(self, path: KeyPath, cause: str, place: Place | None = None) -> None:
        self.errors.append(Problem(cause, path, place or locate(self.root, path)))

    def warn(self, path: KeyPath, cause: str, place: Place | None = None) -> None:
        self.warnings.append(Problem(cause, path, place or locate(self.root, path)))

    def warn_of_cause(self, cause: str, place: Place, explains: Iterable[Place]) -> None:
        """Warn of a likely cause of errors, which is reported with them if there are any.

        It then replaces the errors at the places that it `explains`.
        """
        self.warn((), cause, place)
        self._suspects[self.warnings[-1]] = explains

    def is_valid(self, *path: str | int) -> bool:
        """Check that no error lies at or under `path`."""
        faulty = [*(error.path for error in self.errors), *self.muted]
        return all(each[: len(path)] != path for each in faulty)

    def stop_on_errors(self) -> None:
        if self.errors:
            explained = {place for places in self._suspects.values() for place in places}
            errors = merge_repeats([error for error in self.errors if error.place not in explained])
            raise InputError(*self._suspects, *sorted(errors, key=_reading_order))


def merge_repeats(problems: list[Problem]) -> list[Problem]:
    """Merge the problems that have one origin, and say how many there were.

    The origin is a template, a site or a pattern, or else the unit of a column or a list.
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
    uses, merged = Counter(map(origin, distinct)), []
    for problem in distinct:
        if count := uses.pop(origin(problem), 0):
            more = f" (and {count - 1} more like it)" if count > 1 else ""
            merged.append(replace(problem, cause=problem.cause + more))
    return merged


def _reading_order(problem: Problem) -> tuple[str, int]:
    return (problem.place.file, problem.place.line or 0) if problem.place else ("", 0)
