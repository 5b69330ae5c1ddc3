"""Mappings and lists that remember where each of their entries was typed."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from shalewater.errors import InputError, KeyPath, Place, Problem

MOST_DEPTH = 40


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


def size(tree: Any) -> int:
    return 1 + sum(size(value) for _, value in entries(tree))


def plain(tree: Any) -> Any:
    """The same data in ordinary dicts and lists."""
    if isinstance(tree, dict):
        return {key: plain(value) for key, value in tree.items()}
    return [plain(value) for value in tree] if isinstance(tree, list) else tree


def from_python(data: Any, place: Place | None = None, depth: int = 0) -> Any:
    """A tree from dicts, lists, tuples, and NumPy's and pandas's arrays and numbers."""
    if depth > MOST_DEPTH:
        raise InputError(Problem(f"nested more than {MOST_DEPTH} deep", place=place))
    if hasattr(data, "tolist"):
        data = data.tolist()
    if isinstance(data, Mapping):
        mapping = Map(place)
        for key, value in data.items():
            mapping.put(str(key), from_python(value, place, depth + 1), place)
        return mapping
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
        if not isinstance(tree, Map | Seq) or key not in tree.places:
            break
        place = tree.places[key] or place  # type: ignore[index]
        tree = tree[key]  # type: ignore[index]
    return place


class Findings:
    """The errors and warnings found in one document, gathered so that all are told at once."""

    def __init__(self, root: Any) -> None:
        self.root = root
        self.errors: list[Problem] = []
        self.warnings: list[Problem] = []

    def error(self, path: KeyPath, cause: str, place: Place | None = None) -> None:
        self.errors.append(Problem(cause, path, place or locate(self.root, path)))

    def warn(self, path: KeyPath, cause: str, place: Place | None = None) -> None:
        self.warnings.append(Problem(cause, path, place or locate(self.root, path)))

    def clean(self, *path: str | int) -> bool:
        """Whether no error lies at or under `path`."""
        return all(error.path[: len(path)] != path for error in self.errors)

    def stop_on_errors(self) -> None:
        if self.errors:
            raise InputError(*sorted(self.errors, key=_reading_order))


def _reading_order(problem: Problem) -> tuple[str, int]:
    return (problem.place.file, problem.place.line or 0) if problem.place else ("", 0)
