"""Putting one run's files in place of another's.

The new files are drafted first, then listed in the manifest, and take their names only once the
old ones are gone. So wherever this is cut short, the folder has files of one run, all listed.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Literal

from shalewater import files
from shalewater.folders import unlisted
from shalewater.folders.lock import locked, remove_if_empty
from shalewater.folders.manifest import PLAN_FILE, REPORT, Manifest, digest, plan_digest_in

Stays = Callable[[str, str], bool]
"""From an earlier part's name and its plan's mark, whether the new run still needs it."""

_RIVALS = {"sweep": "tradeoff", "tradeoff": "sweep"}
"""These share the folder `plans`, so each replaces the other."""


def save_plan(folder: Path, content: bytes, mark: str) -> Path:
    """Another plan's report goes; this plan's own stays."""
    with locked(folder):
        results = _Results(folder, REPORT)
        same = results.entry.mark == mark
        results.entry.mark = mark
        (file,) = results.replace(
            {PLAN_FILE: content}, lambda name: same and not _names_a_plan(name)
        )
        return file


def save_report(folder: Path, contents: Mapping[str, bytes], mark: str) -> list[Path]:
    """The plan's file stays."""
    with locked(folder):
        results = _Results(folder, REPORT)
        results.entry.mark = mark
        return results.replace(contents, _names_a_plan)


def save_study(
    folder: Path, kind: str, contents: Mapping[str, bytes], parts: Iterable[str], stays: Stays
) -> list[Path]:
    """For a study or a comparison. `parts` are the folders that the caller then saves plans in."""
    with locked(folder):
        results = _Results(folder, kind)
        needed = [
            part for part in results.entry.parts if stays(part, plan_digest_in(folder / part))
        ]
        wanted = list(dict.fromkeys([*needed, *parts]))
        return results.replace(contents, parts=wanted, needed=needed)


def _names_a_plan(name: str) -> bool:
    return name.startswith("plan.") and name.endswith(".json")


class _Results:
    """The files of one kind in one folder."""

    def __init__(self, folder: Path, kind: str) -> None:
        self.folder, self.kind, self.manifest = folder, kind, Manifest(folder)
        entries = self.manifest.entries
        self.is_new = kind not in entries
        self.entry = entries[kind] = entries.get(kind) or unlisted.recognised(folder, kind)
        if rival := _RIVALS.get(kind):
            other = entries.pop(rival, None) or unlisted.recognised(folder, rival)
            self.entry.files |= other.files
            self.entry.parts += other.parts

    def replace(
        self,
        contents: Mapping[str, bytes],
        spared: Callable[[str], bool] = lambda _: False,
        *,
        parts: Iterable[str] = (),
        needed: Iterable[str] = (),
    ) -> list[Path]:
        entry = self.entry
        # The first new file takes its place in one step, so that a reader always finds a plan.
        old = [name for name in entry.files if not spared(name) and name not in list(contents)[:1]]
        old_parts = [part for part in entry.parts if part not in needed]
        with ExitStack() as stack:
            drafts = {
                name: stack.enter_context(files.drafted(self.folder / name, content))
                for name, content in contents.items()
            }
            for name, content in contents.items():
                entry.files.setdefault(name, []).append(digest(content))
            entry.parts = list(dict.fromkeys([*entry.parts, *parts]))
            self.manifest.save()
            left = [name for name in old if not self._remove(name, rewritten=name in contents)]
            stuck = [part for part in old_parts if not self._clear(part)]
            written = [self._place(name, drafts[name], digest(contents[name])) for name in contents]
        names = [path.name for path in written]
        kept = [*filter(spared, entry.files), *left, *names, *self._in_the_way(contents, names)]
        entry.files = {name: entry.files[name] for name in kept}
        entry.instead = {own: spare for own, spare in entry.instead.items() if spare in kept}
        entry.parts = list(dict.fromkeys([*stuck, *parts]))
        if not entry.files and not entry.parts:
            del self.manifest.entries[self.kind]
        self.manifest.save()
        others = [f"{kind}.html" for kind in self.manifest.entries if kind != self.kind]
        if self.is_new and contents and others:
            what = f"{', '.join(others)} and the files that go with it"
            files.warn(
                f"{self.folder} also holds another command's results, which are kept: {what}"
            )
        return written

    def _in_the_way(self, wanted: Iterable[str], written: list[str]) -> list[str]:
        """Locked, and not known to be the user's. A later run deals with them."""
        return [name for name in wanted if name not in written and self._owner(name) != "user"]

    def _owner(self, name: str) -> Literal["nobody", "us", "user", "unknown"]:
        path = self.folder / name
        if not os.path.lexists(path):
            return "nobody"
        if name not in self.entry.files or not path.is_file():
            return "user"
        try:
            return "us" if digest(path.read_bytes()) in self.entry.files[name] else "user"
        except OSError:  # locked even against reading
            return "unknown"

    def _remove(self, name: str, *, rewritten: bool = False) -> bool:
        """Returns whether it is off our hands."""
        path, owner = self.folder / name, self._owner(name)
        if owner == "nobody" or (owner == "us" and files.remove(path)):
            return True
        if not rewritten:
            why = "has been edited" if owner == "user" else files.LOCKED
            files.warn(f"{path} is from an earlier run, and is kept because it {why}")
        return owner == "user"

    def _clear(self, part: str) -> bool:
        folder = self.folder / part
        if not folder.is_dir():
            return True
        with locked(folder):
            inner = _Results(folder, REPORT)
            inner.replace({})
        for each in [Path(part), *Path(part).parents][:-1]:
            remove_if_empty(self.folder / each)
        return REPORT not in inner.manifest.entries

    def _place(self, name: str, draft: Path, content: str) -> Path:
        own, entry, why = self.folder / name, self.entry, ""
        for path in files.spare_names(own):
            owner = self._owner(path.name)
            # Any plan gives way to a new one, since commands and programs look for that name.
            if owner in ("user", "unknown") and not (path.name == PLAN_FILE and _is_a_plan(path)):
                why = why or ("is yours, or has been edited" if owner == "user" else files.LOCKED)
                continue
            if path != own:
                entry.files.setdefault(path.name, []).append(content)
                entry.instead[name] = path.name
                self.manifest.save()
            if files.put(draft, path):
                entry.files[path.name] = [content]
                if path == own:
                    entry.instead.pop(name, None)
                else:
                    files.warn(f"{own} {why}, so the new one is {path.name}")
                return path
            why = why or files.LOCKED
        raise files.no_name_left(own)


def _is_a_plan(path: Path) -> bool:
    with suppress(OSError):
        content = path.read_bytes()
        return not content or b'"flows"' in content
    return False
