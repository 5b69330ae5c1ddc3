"""What can go wrong, and where in the user's files."""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby

_LONG_WORD = 10
"""From this many letters on, a word may hold two slips."""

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


class FileWarning(UserWarning):
    """A file could not be replaced or removed, and the work went on without that."""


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
    """The end of a message about an unknown word: what it is a slip for, or the choices if few.

    Another word, or another number, is never offered: whoever took it would change the meaning.
    """
    choices: dict[str, str] = {}
    for choice in known:
        choices.setdefault(choice.casefold(), choice)
    typed = str(word).casefold()
    slips = [choice for choice in choices if _is_slip(typed, choice)]
    if nearest := difflib.get_close_matches(typed, slips, n=1, cutoff=0):
        return f"; did you mean '{choices[nearest[0]]}'?"
    if 0 < len(choices) <= listing:
        return f"; the choices are {', '.join(choices.values())}"
    return ""


def _is_slip(typed: str, meant: str) -> bool:
    """Whether they differ only in separators, the order of words, and a letter of any word."""
    ours, theirs = (re.findall(r"\d+|[^\W\d_]+", text) for text in (typed, meant))
    if "".join(ours) == "".join(theirs) or sorted(ours) == sorted(theirs):
        return bool(ours)
    if len(ours) != len(theirs):
        ours, theirs = ["".join(ours)], ["".join(theirs)]
        if any(map(str.isdecimal, ours[0] + theirs[0])) or len(ours[0]) < _LONG_WORD // 2:
            return False
    return all(map(_is_misspelt, ours, theirs))


def _is_misspelt(typed: str, meant: str) -> bool:
    if typed.isdecimal() or meant.isdecimal() or min(len(typed), len(meant)) < 2:
        return typed.lstrip("0") == meant.lstrip("0")
    return _within(typed, meant, 1 if len(meant) < _LONG_WORD or typed[:3] != meant[:3] else 2)


def _within(a: str, b: str, edits: int) -> bool:
    """Whether so many letters added, dropped, changed or swapped turn one word into the other."""
    if a == b or not edits or abs(len(a) - len(b)) > edits:
        return a == b
    same = next(i for i in range(len(a) + 1) if a[i : i + 1] != b[i : i + 1])
    a, b = a[same:], b[same:]
    rests = [(a[1:], b), (a, b[1:]), (a[1:], b[1:]), (a[1:2] + a[:1] + a[2:], b)]
    return any(_within(*rest, edits - 1) for rest in rests)


def listed(names: Sequence[str], most: int | None = None) -> str:
    """As in `a, b, c`, or `a, b and 7 more`."""
    if most is None or len(names) <= most + 1:
        return ", ".join(names)
    return f"{', '.join(names[:most])} and {len(names) - most:,} more"
