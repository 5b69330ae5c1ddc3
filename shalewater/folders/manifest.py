"""The manifest of a results folder, which lists the files that shalewater wrote there."""

import hashlib
import json
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path, PureWindowsPath

from shalewater import files

MANIFEST = ".shalewater-manifest"
"""It does not end in `.json`, because users' programs take every such file for a plan."""
_NAMES = (f"{MANIFEST}*", ".shalewater.json", ".shalewater.shalewater*.json")
"""Patterns for the manifest and its spare names, and for those that version 0.2.0 used."""
PLAN_FILE = "plan.json"
ALTERNATIVES = "alternatives"
"""The folder, beside a plan, that has the plans of the next best schedules."""
REPORT = "report"
"""The kind of result that is a plan with its report. Each kind has the name of its page."""
_FORMAT = 1


@dataclass
class RunFiles:
    """The files that one run left in a folder. The names of the fields are stored."""

    files: dict[str, list[str]] = field(default_factory=dict)
    """The digests that each file has if it is unedited. While it is being replaced it has two."""
    instead: dict[str, str] = field(default_factory=dict)
    """The spare names of the files that could not have their own."""
    parts: list[str] = field(default_factory=list)
    """The folders inside this one that hold the run's plans."""
    mark: str = ""
    """The digest of the plan that the files describe."""

    def stays_inside(self) -> bool:
        """Return whether every name stays inside the folder."""
        names = map(PureWindowsPath, [*self.files, *self.instead.values(), *self.parts])
        return all(each.parts and not each.anchor and ".." not in each.parts for each in names)


class Manifest:
    """The newest valid manifest of a folder. `entries` has the files of each kind of result."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.entries: dict[str, RunFiles] = {}
        self._serial = 0
        for copy in self._copies():
            # If no manifest can be read, our files are recognised by their content.
            with suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
                saved = json.loads(copy.read_bytes())
                entries = {kind: RunFiles(**each) for kind, each in saved["results"].items()}
                safe = all(each.stays_inside() for each in entries.values())
                if safe and saved["format"] == _FORMAT and saved["serial"] > self._serial:
                    self.entries, self._serial = entries, saved["serial"]

    def _copies(self) -> list[Path]:
        """Return the manifest's files. There are several only if one was locked."""
        with suppress(OSError):
            return [copy for pattern in _NAMES for copy in self.folder.glob(pattern)]
        return []

    def save(self) -> None:
        self._serial += 1
        results = {kind: vars(each) for kind, each in self.entries.items()}
        written = None
        if results:
            saved = {"format": _FORMAT, "serial": self._serial, "results": results}
            text = json.dumps(saved, indent=1) + "\n"
            written = files.write_or_beside(self.folder / MANIFEST, text, quietly=True)
        for copy in self._copies():
            if copy != written:
                files.remove(copy)


def alternative_file(number: int) -> str:
    """Return the name of an alternative's plan, from the folder of the best plan."""
    return f"{ALTERNATIVES}/{number}/{PLAN_FILE}"


def current_file(folder: Path, name: str) -> Path:
    """Return the path of the latest run's file of that name, which may have a spare name."""
    names = (entry.instead.get(name) for entry in Manifest(folder).entries.values())
    spares = (folder / each for each in names if each)
    return next(filter(Path.exists, spares), folder / name)


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:32]


def plan_digest(plan: object) -> str:
    """Return a digest of a plan's data, which does not depend on how its file is laid out."""
    return digest(json.dumps(plan, sort_keys=True).encode())


def plan_digest_in(folder: Path) -> str:
    """Return the digest of a folder's plan, or empty text if it has none."""
    with suppress(OSError, ValueError, RecursionError):
        plan = json.loads(current_file(folder, PLAN_FILE).read_bytes())
        if isinstance(plan, dict) and ("schedule" in plan or "flows" in plan):
            return plan_digest(plan)
    return ""
