"""The points of a sweep: a full factorial grid, or one path at a time for a tornado chart."""

import itertools
import json
import math
import re
from collections.abc import Iterable, Mapping
from typing import Any

from shalewater.document.core import scalars, tree
from shalewater.errors import InputError

MOST_RUNS = 10_000

Point = tuple[int | None, ...]
"""For each path, the index of its value, or None where it is left as the file has it."""

_AMOUNT = re.compile(r"\s*([-+]?[\d.]+(?:[eE][-+]?\d+)?)(\s*[A-Za-z%].*|)")


class Grid:
    def __init__(self, vary: Mapping[str, Iterable[Any]], tornado: bool) -> None:
        self.paths, self.tornado = list(vary), tornado
        self.values = [_checked_values(path, values) for path, values in vary.items()]
        if not self.paths:
            raise InputError("there is nothing to vary")
        sizes = list(map(len, self.values))
        check_count(sum(sizes) if tornado else math.prod(sizes))
        self.centre: Point = tuple(None if tornado else (size - 1) // 2 for size in sizes)
        """The point from which each path is varied alone."""
        self.points: list[Point] = (
            [self.centre, *(point for axis in range(len(sizes)) for point in self.line(axis))]
            if tornado
            else list(itertools.product(*map(range, sizes)))
        )

    def line(self, axis: int) -> list[Point]:
        """Return the points at which only one path differs from the centre."""
        steps = range(len(self.values[axis]))
        return [(*self.centre[:axis], step, *self.centre[axis + 1 :]) for step in steps]

    def changes(self, point: Point) -> dict[str, Any]:
        return {
            path: values[step]
            for path, values, step in zip(self.paths, self.values, point, strict=True)
            if step is not None
        }

    @property
    def settings(self) -> list[dict[str, Any]]:
        """Each run's changes."""
        return list(map(self.changes, self.points))

    def position(self, index: int) -> list[float]:
        steps = zip(self.points[index], self.values, strict=True)
        return [(len(values) - 1) / 2 if step is None else step for step, values in steps]

    def amounts(self, axis: int) -> tuple[list[float], str] | None:
        """Return a path's values as numbers with their unit, or None if they share no unit."""
        found = [_AMOUNT.fullmatch(str(cell_value(value))) for value in self.values[axis]]
        numbers = [scalars.number(each[1]) if each else None for each in found]
        units = {each[2].strip() for each in found if each}
        if None in numbers or len(units) != 1:
            return None
        return [float(each or 0) for each in numbers], units.pop()


def check_count(runs: int) -> None:
    if runs > MOST_RUNS:
        raise InputError(f"that is {runs:,} runs, and a sweep may have {MOST_RUNS:,}")


def _checked_values(path: str, values: Iterable[Any]) -> list[Any]:
    if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
        raise InputError(f"{path}: give a list of values to try")
    if not (plain := [plain_value(path, value) for value in values]):
        raise InputError(f"{path}: there are no values to try")
    cells = [cell_value(value) for value in plain]
    if twice := [cell for index, cell in enumerate(cells) if cell in cells[:index]]:
        hint = "a comma ends a value, even in 1,000"
        if tree.is_pandas(values):
            hint = "for one run to each row of a DataFrame, give it as `cases=`"
        raise InputError(f"{path}: {twice[0]} is listed twice; {hint}")
    return plain


def plain_value(path: str, value: Any) -> Any:
    """Return a value for a path in ordinary dicts, lists and scalars."""
    return tree.plain(tree.from_python(value, key=str(path)))


def cell_value(value: Any) -> str | float:
    """Return a value as a table shows it."""
    if isinstance(value, str):
        number = scalars.number(value)
        return number if number is not None and math.isfinite(number) else value
    if type(value) in (int, float) and math.isfinite(value):
        return value if isinstance(value, int) else float(value)
    return json.dumps(scalars.guess_types(tree.from_python(value)))
