"""The points of a sweep whose runs are listed one by one."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

from shalewater.document.core import tree
from shalewater.document.core.format import Document
from shalewater.document.shorthand.keys import SECTIONS
from shalewater.errors import InputError
from shalewater.plugin.parameters import parameters_of
from shalewater.studies.sampling.grid import cell_value, check_count, plain_value

NAME = "case"
"""The key of a case, and the column of the table, that has the case's name."""
_SECTIONS = {*parameters_of(Document), *SECTIONS} - {"name"}


class Cases:
    """Cases, each of which maps dotted paths to values."""

    def __init__(self, given: Iterable[Mapping[str, Any]]) -> None:
        cases = _rows(given) if tree.is_dataframe(given) else _listed(given)
        check_count(len(cases))
        self.names = [str(case.pop(NAME, "")) for case in cases]
        """Each case's name, which may be empty."""
        self.settings = [{p: plain_value(p, value) for p, value in each.items()} for each in cases]
        """Each run's changes."""
        self.paths = list(dict.fromkeys(path for case in cases for path in case))
        if not self.paths:
            raise InputError("there is nothing to vary")

    def position(self, index: int) -> list[float]:
        """Return, for each path, the rank of a case's value among those of all the cases."""
        return [ranks[index] for ranks in self._ranks]

    @cached_property
    def _ranks(self) -> list[list[float]]:
        return [_ranks([case.get(path, "") for case in self.settings]) for path in self.paths]


def _ranks(values: list[Any]) -> list[float]:
    """Return ranks from 0 to 1: the numbers by size, and then the rest as they come."""
    cells = list(map(cell_value, values))
    numbers = sorted({cell for cell in cells if not isinstance(cell, str)})
    distinct = dict.fromkeys([*numbers, *cells])
    rank = {cell: place / max(len(distinct) - 1, 1) for place, cell in enumerate(distinct)}
    return [rank[cell] for cell in cells]


def _listed(given: Any) -> list[dict[str, Any]]:
    if isinstance(given, str | Mapping) or not isinstance(given, Iterable):
        raise InputError("give the cases as a list of mappings, or as a DataFrame")
    cases = list(given)
    for number, case in enumerate(cases, 1):
        if not isinstance(case, Mapping) or not all(isinstance(path, str) for path in case):
            raise InputError(f"case {number} must map dotted paths to values, but is {case!r:.60}")
    return list(map(dict, cases))


def _rows(frame: Any) -> list[dict[str, Any]]:
    """Return a DataFrame's rows. Its index names them, except where it is named for a path."""
    from shalewater.readers.frames import entries_by_row  # slow to import

    levels = [frame.index.get_level_values(level) for level in range(frame.index.nlevels)]
    paths = [each for each in levels if str(each.name).split(".")[0].split(" ")[0] in _SECTIONS]
    others = (each for each in levels if all(each is not path for path in paths))
    labels = [each for each in others if each.name is not None or each.dtype.kind != "i"]
    values = frame.set_index(paths) if paths else frame.reset_index(drop=True)
    cases = [{each.header: each.value for each in row} for row in entries_by_row(values)]
    for case, *label in zip(cases, *labels, strict=True):
        case.setdefault(NAME, ", ".join(map(str, label)))
    return cases
