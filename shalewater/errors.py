"""The exceptions, the places in the user's files that they point to, and helpers for messages."""

import difflib
import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby

_LONG_WORD = 10
"""A word of at least this many letters may hold two typing errors."""

KeyPath = tuple[str | int, ...]
"""The path to a value in a document: mapping keys, and list indices from 0."""


@dataclass(frozen=True)
class Place:
    """The place where a value was typed."""

    file: str
    """The file's path."""
    line: int | None = None
    """The line of a text file or the row of a table, counted from 1, if it is known."""
    cell: str | None = None
    """The value's column in a CSV file, or its sheet and cell in a workbook."""

    def __str__(self) -> str:
        line = "" if self.line is None else f":{self.line}"
        return self.file + line + (f" ({self.cell})" if self.cell else "")


@dataclass(frozen=True)
class Problem:
    """One fault in the input, or one thing in it that is allowed but doubtful.

    Its text gives the place, the path and the cause.
    """

    cause: str
    """What is wrong, such as `unknown key 'cots'; did you mean 'cost'?`."""
    path: KeyPath = ()
    """The keys that lead to the value, as in `("nodes", "river", "cost")`. Lists count from 0."""
    place: Place | None = None
    """The `file`, `line` and `cell` in which the value was typed, or `None` if it is in no file."""

    def __str__(self) -> str:
        parts = (str(self.place or ""), dotted(self.path), self.cause)
        return ": ".join(part for part in parts if part)


class ShalewaterError(Exception):
    """The base class of every error that shalewater raises on purpose."""


class InputError(ShalewaterError):
    """The input is wrong. The error's text has one line for each problem."""

    def __init__(self, *problems: Problem | str) -> None:
        found = (Problem(each) if isinstance(each, str) else each for each in problems)
        self.problems: tuple[Problem, ...] = tuple(dict.fromkeys(found))
        """A `Problem`, with `cause`, `path` and `place`, for each fault that was found."""
        super().__init__(*self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class PluginError(InputError):
    """An `InputError` for which a plugin is to blame, and not the file that uses it."""


class InfeasibleError(ShalewaterError):
    """It is proved that no plan exists."""

    def __init__(self, *reasons: str) -> None:
        self.reasons: tuple[str, ...] = reasons
        """Sentences that say what falls short. The tuple is empty if that is not known."""
        super().__init__(*reasons)

    def __str__(self) -> str:
        return "\n  ".join(["no plan exists:" if self.reasons else "no plan exists", *self.reasons])


class NoPlanError(ShalewaterError):
    """No plan was found in the time given, but one may still exist."""


class StoppedError(NoPlanError):
    """The user stopped the run before it had a plan."""


class FileWarning(UserWarning):
    """A file could not be replaced or removed, and the work went on without that."""


def error_at(place: Place | None, cause: str) -> InputError:
    """Return the error for one fault at a place."""
    return InputError(Problem(cause, place=place))


def dotted(path: KeyPath) -> str:
    """Return a path as users write it, in which list entries count from 1, as periods do."""
    return ".".join(str(key + 1) if isinstance(key, int) else key for key in path)


def counted(count: int, noun: str) -> str:
    """Return text such as `1 well` or `1,200 wells`."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def spans(periods: Iterable[int]) -> str:
    """Return periods as text such as `3, 5 to 8`."""
    runs = groupby(enumerate(sorted(periods)), lambda pair: pair[1] - pair[0])
    ends = ([period for _, period in run] for _, run in runs)
    return ", ".join(str(run[0]) if len(run) == 1 else f"{run[0]} to {run[-1]}" for run in ends)


def named_spans(step: str, periods: Collection[int]) -> str:
    """Return periods as text such as `week 3` or `weeks 3, 5 to 8`."""
    return f"{step}{'s' if len(periods) > 1 else ''} {spans(periods)}"


def no_such(kind: str, name: str, known: Iterable[str]) -> str:
    """Return a message such as `there is no node 'rivr'; did you mean 'river'?`."""
    return f"there is no {kind} '{name}'{suggest(name, known)}"


def suggest(word: object, known: Iterable[str], *, listing: int = 16) -> str:
    """Return the end of a message about an unknown word: the likely word, or the choices if few.

    Only typing errors are corrected, since another word or number would change the meaning.
    """
    choices: dict[str, str] = {}
    for choice in known:
        choices.setdefault(choice.casefold(), choice)
    typed = str(word).casefold()
    likely = [choice for choice in choices if _is_typo(typed, choice)]
    if nearest := difflib.get_close_matches(typed, likely, n=1, cutoff=0):
        return f"; did you mean '{choices[nearest[0]]}'?"
    if 0 < len(choices) <= listing:
        return f"; the choices are {', '.join(choices.values())}"
    return ""


def _is_typo(typed: str, meant: str) -> bool:
    """Return whether two names differ only in separators, word order, or a letter of any word."""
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
    """Return whether adding, dropping, changing or swapping so many letters turns `a` into `b`."""
    if a == b or not edits or abs(len(a) - len(b)) > edits:
        return a == b
    same = next(i for i in range(len(a) + 1) if a[i : i + 1] != b[i : i + 1])
    a, b = a[same:], b[same:]
    rests = [(a[1:], b), (a, b[1:]), (a[1:], b[1:]), (a[1:2] + a[:1] + a[2:], b)]
    return any(_within(*rest, edits - 1) for rest in rests)


def in_one_line(reasons: Sequence[str]) -> str:
    """Join the reasons why no plan exists. One in brackets introduces those that follow it."""
    return "; ".join(reasons).replace(":); ", ":) ")


def listed(names: Sequence[str], most: int | None = None) -> str:
    """Return text such as `a, b, c`, or `a, b and 7 more` if there are many more than `most`."""
    if most is None or len(names) <= most + 1:
        return ", ".join(names)
    return f"{', '.join(names[:most])} and {len(names) - most:,} more"
