"""Replace one run's files in a results folder by those of another.

The new files are drafted first, then listed in the manifest, and take their names only once the
old ones are gone. So wherever this is cut short, the folder has files of one run, all listed.
"""

import os
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack, suppress
from pathlib import Path, PurePosixPath
from typing import Literal

from shalewater import files
from shalewater.errors import InputError
from shalewater.folders import unlisted
from shalewater.folders.lock import locked, remove_if_empty
from shalewater.folders.manifest import (
    ALTERNATIVES,
    PLAN_FILE,
    REPORT,
    Manifest,
    alternative_file,
    digest,
    plan_digest_in,
)

KeepsPart = Callable[[str, str], bool]
"""A test of whether the new run still needs an inner folder, given its name and plan's digest."""

_REPLACES = {"sweep": "tradeoff", "tradeoff": "sweep"}
"""These share the folder `plans`, so each replaces the other."""


def save_plan(folder: Path, content: bytes, mark: str, alternatives: Mapping[int, bytes]) -> Path:
    """Write `plan.json` and its numbered alternatives, and remove the files of any other plan.

    `mark` is the plan's digest.
    """
    with locked(folder):
        contents = {PLAN_FILE: content}
        for number, alternative in alternatives.items():
            try:
                files.check_writable((folder / alternative_file(number)).parent)
                contents[alternative_file(number)] = alternative
            except InputError as error:  # it must not cost the user the best plan
                files.warn(str(error))
        results = _ResultFiles(folder, REPORT)
        same = results.entry.mark == mark
        results.entry.mark = mark
        return results.replace(contents, lambda old: same and not _is_plan_name(old))[0]


def save_report(folder: Path, contents: Mapping[str, bytes], mark: str) -> list[Path]:
    """Replace the files of a plan's report, and keep the plan's own file and its alternatives."""
    with locked(folder):
        results = _ResultFiles(folder, REPORT)
        results.entry.mark = mark
        return results.replace(contents, lambda old: _is_plan_name(old) or _is_alternative(old))


def save_study(
    folder: Path, kind: str, contents: Mapping[str, bytes], parts: Iterable[str], stays: KeepsPart
) -> list[Path]:
    """Replace the files of a study or a comparison. The caller then saves plans in `parts`."""
    with locked(folder):
        results = _ResultFiles(folder, kind)
        earlier = results.entry.parts
        needed = [part for part in earlier if stays(part, plan_digest_in(folder / part))]
        wanted = list(dict.fromkeys([*needed, *parts]))
        return results.replace(contents, parts=wanted, needed=needed)


def _is_plan_name(name: str) -> bool:
    return name.startswith("plan.") and name.endswith(".json")


def _is_alternative(name: str) -> bool:
    return name.startswith(f"{ALTERNATIVES}/")


class _ResultFiles:
    """The files of one kind of result in one folder."""

    def __init__(self, folder: Path, kind: str) -> None:
        self.folder, self.kind, self.manifest = folder, kind, Manifest(folder)
        entries = self.manifest.entries
        self.is_new = kind not in entries
        self.entry = entries[kind] = entries.get(kind) or unlisted.recognise(folder, kind)
        if replaced := _REPLACES.get(kind):
            other = entries.pop(replaced, None) or unlisted.recognise(folder, replaced)
            self.entry.files |= other.files
            self.entry.parts += other.parts

    def replace(
        self,
        contents: Mapping[str, bytes],
        keep: Callable[[str], bool] = lambda _: False,
        *,
        parts: Iterable[str] = (),
        needed: Iterable[str] = (),
    ) -> list[Path]:
        """Write `contents`, and remove the old files and parts that are not kept or `needed`."""
        entry = self.entry
        # The first new file takes its place in one step, so that a reader always finds a plan.
        old = [name for name in entry.files if not keep(name) and name not in list(contents)[:1]]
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
        names = list(map(self._name_of, written))
        kept = [*filter(keep, entry.files), *left, *names, *self._still_locked(contents, names)]
        entry.files = {name: entry.files[name] for name in kept}
        entry.instead = {own: spare for own, spare in entry.instead.items() if spare in kept}
        entry.parts = list(dict.fromkeys([*stuck, *parts]))
        if not entry.files and not entry.parts:
            del self.manifest.entries[self.kind]
        self.manifest.save()
        others = [f"{kind}.html" for kind in self.manifest.entries if kind != self.kind]
        if self.is_new and contents and others:
            cause = f"{self.folder} also holds another command's results, which are kept"
            files.warn(f"{cause}: {', '.join(others)} and the files that go with it")
        return written

    def _name_of(self, path: Path) -> str:
        return path.relative_to(self.folder).as_posix()

    def _still_locked(self, wanted: Iterable[str], written: list[str]) -> list[str]:
        """Return the locked files that may be ours, which a later run must deal with."""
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
        """Remove a file if it is ours. Return False if it must stay in the manifest."""
        path, owner = self.folder / name, self._owner(name)
        if owner == "nobody" or (owner == "us" and files.remove(path)):
            if _is_alternative(name) and not (path.parent / PLAN_FILE).exists():
                self._clear(str(PurePosixPath(name).parent))  # of any report on that plan
            return True
        if not rewritten:
            why = "has been edited" if owner == "user" else files.LOCKED
            files.warn(f"{path} is from an earlier run, and is kept because it {why}")
        return owner == "user"

    def _clear(self, part: str) -> bool:
        """Remove our files from an inner folder, and return whether all are gone."""
        folder = self.folder / part
        if not folder.is_dir():
            return True
        with locked(folder):
            inner = _ResultFiles(folder, REPORT)
            inner.replace({})
        for each in [Path(part), *Path(part).parents][:-1]:
            remove_if_empty(self.folder / each)
        return REPORT not in inner.manifest.entries

    def _place(self, name: str, draft: Path, content: str) -> Path:
        """Give a draft its name or the first free spare name. `content` is its digest."""
        own, entry, why = self.folder / name, self.entry, ""
        for path in files.spare_names(own):
            owner = self._owner(taken := self._name_of(path))
            # Any plan gives way to a new one, since commands and programs look for that name.
            if owner in ("user", "unknown") and not (taken == PLAN_FILE and _is_a_plan(path)):
                why = why or ("is yours, or has been edited" if owner == "user" else files.LOCKED)
                continue
            if path != own:
                entry.files.setdefault(taken, []).append(content)
                entry.instead[name] = taken
                self.manifest.save()
            if files.put(draft, path):
                entry.files[taken] = [content]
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
