"""Watch a field's files, and load the field again whenever one is saved."""

import logging
import threading
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from shalewater import api, files
from shalewater.errors import InputError, Problem
from shalewater.network.superstructure import Superstructure, network_of

logger = logging.getLogger(__name__)

_WIDEST_LINE = 200


class Remark(NamedTuple):
    """An error or a warning for the page."""

    kind: str
    text: str
    line: str = ""
    """The file's line at that place, if it is a text file."""


@dataclass(frozen=True, eq=False)
class Version:
    """The field as the files had it at one moment, under one scenario."""

    number: int
    field: Superstructure
    content: bytes
    """The bytes of the main file, taken before it was loaded."""

    @cached_property
    def digest(self) -> str:
        return network_of(self.field).digest()


@dataclass(frozen=True)
class Reading:
    """The result of the last attempt to load the files."""

    scenario: str | None = None
    scenarios: tuple[str, ...] = ()
    version: Version | None = None
    """The last version that was valid."""
    remarks: tuple[Remark, ...] = ()
    stamps: dict[Path, files.Stamp] = field(default_factory=dict)

    @property
    def broken(self) -> bool:
        return any(each.kind == "error" for each in self.remarks)

    def valid(self) -> Version:
        """Return the current version, or raise `InputError` if the files have errors."""
        if self.version is None or self.broken:
            raise InputError("the file has errors; correct them first")
        return self.version


class FileWatcher:
    """Keeps the latest `Reading` of a file and of the tables that it names."""

    def __init__(self, file: Path, scenario: str | None = None) -> None:
        self.file = file
        self.reading = Reading()
        self._lock = threading.RLock()
        self.read(scenario)

    def poll(self) -> None:
        """Read the field again if any of its files was saved, created or removed."""
        with self._lock:
            if any(files.stamp(path) != old for path, old in self.reading.stamps.items()):
                self.read(self.reading.scenario)

    def read(self, scenario: str | None) -> None:
        """Load the field under a scenario. Errors become remarks, and are not raised."""
        with self._lock, files.noting_reads() as stamps:
            new, problems = replace(self.reading, scenario=scenario), tuple[Problem, ...]()
            try:
                content = files.read_bytes(self.file)
                try:
                    whole = api.load(self.file)
                    new = replace(new, scenarios=tuple(network_of(whole).document.scenarios))
                except InputError:
                    if scenario is None:  # A scenario may supply what the file lacks.
                        raise
                chosen = whole if scenario is None else api.load(self.file, scenario=scenario)
                number = new.version.number + 1 if new.version else 1
                new = replace(new, version=Version(number, chosen, content))
                kind, problems = "warning", chosen.warnings
            except InputError as error:
                kind, problems = "error", error.problems
            except Exception as error:  # A bug must not end the watch.
                logger.exception("The workbench failed while reading %s", self.file)
                kind, problems = "error", (Problem(f"cannot be read: {error!r}"),)
            remarks = tuple(_remarks(kind, problems, set(stamps)))
            self.reading = replace(new, remarks=remarks, stamps=stamps)


def _remarks(kind: str, problems: Iterable[Problem], read: set[Path]) -> Iterator[Remark]:
    """Yield each problem with the line that it is on, but quote only files that were `read`."""
    texts: dict[Path, list[str]] = {}
    for problem in problems:
        place, line = problem.place, ""
        if place and place.line and (path := Path(place.file)) in read:
            if path not in texts:
                texts[path] = []
                with suppress(InputError):  # A workbook has no lines.
                    texts[path] = files.read_text(path, []).split("\n")
            line = "".join(texts[path][place.line - 1 : place.line])
        yield Remark(kind, str(problem), line.strip()[:_WIDEST_LINE])
