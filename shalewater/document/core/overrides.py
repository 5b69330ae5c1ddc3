"""Find and change a document's values by dotted paths, as scenarios and `--set` do."""

import re
from collections.abc import Iterator
from fnmatch import fnmatchcase
from typing import Any

from shalewater.document.core import tree
from shalewater.document.core.tree import Map, Seq
from shalewater.errors import KeyPath, Place, dotted, no_such, suggest

_NOUNS: dict[KeyPath, str] = {(f"{noun}s",): noun for noun in ("node", "template", "site", "curve")}
"""In these sections, a path through an unknown name is a mistake and creates nothing."""


class BadPathError(Exception):
    """A path leads nowhere. The message says why."""


def is_pattern(text: str) -> bool:
    return any(sign in text for sign in "*?[")


def matching(pattern: str, names: Any) -> list[str]:
    """Return the names that match a wildcard. A name that has `*` in it still matches itself."""
    if pattern in names:
        return [pattern]
    return [name for name in names if fnmatchcase(name, pattern)] if is_pattern(pattern) else []


def assign(root: Map, path: str, value: Any, place: Place | None) -> None:
    """Put `value` wherever `path` leads, creating what is missing. None removes the key."""
    segments = path.split(".")
    if not all(segments):
        raise BadPathError(f"the path '{path}' has an empty part")
    if len(segments) > tree.MOST_DEPTH:
        raise BadPathError(f"the path has more than {tree.MOST_DEPTH} parts")
    if not _assign(root, segments, (), value, place):
        raise BadPathError(f"the wildcard in '{path}' matches nothing")


def near_misses(root: Map, path: str) -> Iterator[str]:
    """Yield a warning for each new key that a path creates and that resembles an existing one."""
    segments = path.split(".")
    declared = [*tree.as_list(root.get("components")), *tree.section(root, "products")]
    for count, name in enumerate(segments[: tree.MOST_DEPTH]):
        for prefix, holder in find_values(root, ".".join(segments[:count])):
            if not isinstance(holder, Map) or is_pattern(name) or name in declared:
                continue
            if _keys(holder, segments[count:], prefix)[0][0] in holder:
                continue
            numbered = [old for old in holder if re.sub(r"[\W_]*\d+$", "", old) == name]
            hint = suggest(name, holder, listing=0) or (numbered and suggest(numbered[0], numbered))
            if hint:
                yield f"this makes a new '{dotted((*prefix, name))}'{hint}"


def _assign(
    holder: Any, segments: list[str], path: KeyPath, value: Any, place: Place | None
) -> int:
    """Assign `value` below `holder`, and return the number of places that changed."""
    if not isinstance(holder, Map | Seq):
        raise BadPathError(f"{dotted(path)} is a single value, so it has no '{segments[0]}'")
    keys, rest = _keys(holder, segments, path)
    changed = 0
    for key in keys:
        missing = isinstance(holder, Map) and holder.get(key) is None
        if rest:
            if missing:
                if value is None or any(map(is_pattern, rest)):
                    continue
                if path in _NOUNS and (path, rest) != (("nodes",), ["type"]):
                    raise BadPathError(no_such(_NOUNS[path], key, holder))
                holder.put(key, Map(place), place)
            changed += _assign(holder[key], rest, (*path, key), value, place)
        elif value is None and isinstance(holder, Map):
            changed += holder.pop(key, None) is not None
        elif value is None:
            raise BadPathError(f"an entry of {dotted(path)} cannot be removed; set the whole list")
        else:
            holder.put(key, tree.copy(value), place)
            changed += 1
    if value is None and not changed and not path:
        raise BadPathError(f"there is nothing at '{'.'.join(segments)}' to remove")
    return changed


def _keys(holder: Map | Seq, segments: list[str], path: KeyPath) -> tuple[list[Any], list[str]]:
    """Return the keys that the path's first part matches, and the rest of the path."""
    first, rest = segments[0], segments[1:]
    if isinstance(holder, Seq):
        numbers = [str(index + 1) for index in range(len(holder))]
        picked = matching(first, numbers)
        if not picked and not is_pattern(first):
            cause = f"{dotted(path)} is a list with entries 1 to {len(holder)}, and no '{first}'"
            raise BadPathError(cause)
        return [int(number) - 1 for number in picked], rest
    for count in range(len(segments), 1, -1):  # a name may itself hold dots
        if (name := ".".join(segments[:count])) in holder:
            return [name], segments[count:]
    return matching(first, holder) if is_pattern(first) else [first], rest


def find_values(holder: Any, path: str, prefix: KeyPath = ()) -> Iterator[tuple[KeyPath, Any]]:
    """Yield the keys that lead to each value that a dotted path matches, and that value."""
    if not path:
        yield prefix, holder
    elif isinstance(holder, Map | Seq):
        try:
            keys, rest = _keys(holder, path.split("."), prefix)
        except BadPathError:
            return
        for key in (key for key in keys if isinstance(holder, Seq) or key in holder):
            yield from find_values(holder[key], ".".join(rest), (*prefix, key))
