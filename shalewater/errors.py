"""What can go wrong, and where in the user's files."""

from __future__ import annotations

import difflib
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby

KeyPath = tuple[str | int, ...]
"""The way to a value in a document: mapping keys, and list indices from 0."""


@dataclass(frozen=True)
class Place:
    """Where a value was typed."""

    file: str
    line: int | None = None
    cell: str | None = None
    """In a table: its column, or its sheet and cell."""

    def __str__(self) -> str:
        line = "" if self.line is None else f":{self.line}"
        return self.file + line + (f" ({self.cell})" if self.cell else "")


@dataclass(frozen=True)
class Problem:
    """One thing wrong with, or doubtful about, the input."""

    cause: str
    path: KeyPath = ()
    place: Place | None = None

    def __str__(self) -> str:
        parts = (str(self.place or ""), dotted(self.path), self.cause)
        return ": ".join(part for part in parts if part)


class ShalewaterError(Exception):
    """The base of every error that shalewater raises on purpose."""


class InputError(ShalewaterError):
    """The input is wrong. `problems` holds every fault found."""

    def __init__(self, *problems: Problem | str) -> None:
        found = (Problem(each) if isinstance(each, str) else each for each in problems)
        self.problems = tuple(dict.fromkeys(found))
        super().__init__(*self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class PluginError(InputError):
    """A plugin, rather than the file that uses it, is at fault."""


class InfeasibleError(ShalewaterError):
    """It is proved that no plan exists. `reasons` says what falls short, where that is known."""

    def __init__(self, *reasons: str) -> None:
        self.reasons = reasons
        super().__init__(*reasons)

    def __str__(self) -> str:
        return "\n  ".join(["no plan exists" + ":" * bool(self.reasons), *self.reasons])


class NoPlanError(ShalewaterError):
    """No plan was found in the time given; one may still exist."""


class StoppedError(NoPlanError):
    """The user stopped the run before it had a plan."""


def dotted(path: KeyPath) -> str:
    """A path as users write it, in which list entries count from 1, as periods do."""
    return ".".join(str(key + 1) if isinstance(key, int) else key for key in path)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def spans(periods: Iterable[int]) -> str:
    """Periods as in `3, 5 to 8`."""
    runs = groupby(enumerate(sorted(periods)), lambda pair: pair[1] - pair[0])
    ends = ([period for _, period in run] for _, run in runs)
    return ", ".join(str(run[0]) if len(run) == 1 else f"{run[0]} to {run[-1]}" for run in ends)


def suggest(word: object, known: Iterable[str], *, listing: int = 16) -> str:
    """The end of a message about an unknown word: the nearest known one, or all if they are few."""
    choices: dict[str, str] = {}
    for choice in known:
        choices.setdefault(choice.casefold(), choice)
    if nearest := difflib.get_close_matches(str(word).casefold(), choices, n=1):
        return f"; did you mean '{choices[nearest[0]]}'?"
    if 0 < len(choices) <= listing:
        return f"; the choices are {', '.join(choices.values())}"
    return ""
