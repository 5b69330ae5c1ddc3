"""The versions of the package that `targets.py` runs, and digests of their source and inputs."""

from __future__ import annotations

import compileall
import hashlib
import io
import re
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path

import harness
from harness import FIELDS, ROOT

WARM_UP_FIELDS = ("modern", "case1")
"""Between them, these reach all the code that Numba compiles."""
WARM_UP_WORK = 1


class Version:
    """The package's files as they were read. Runs use a copy, so later edits cannot reach them."""

    def __init__(self, name: str, files: Mapping[str, bytes], copies: Path) -> None:
        self.name, self._files = name, files
        self.digest = digest(*(part for each in sorted(files.items()) for part in each))
        self._folder = copies.resolve() / self.digest

    @classmethod
    def of_checkout(cls, name: str, copies: Path) -> Version:
        paths = [path for path in (ROOT / "shalewater").rglob("*") if path.is_file()]
        sources = [path for path in paths if "__pycache__" not in path.parts]
        files = {path.relative_to(ROOT).as_posix(): path.read_bytes() for path in sources}
        return cls(name, files, copies)

    @classmethod
    def of_commit(cls, commit: str, copies: Path) -> Version:
        def git(*arguments: str) -> bytes:
            done = subprocess.run(["git", *arguments], cwd=ROOT, stdout=subprocess.PIPE)
            if done.returncode:
                sys.exit(f"git cannot give the package at {commit}; its message is above.")
            return done.stdout

        name = git("rev-parse", "--short", "--verify", f"{commit}^{{commit}}").decode().strip()
        with zipfile.ZipFile(io.BytesIO(git("archive", "--format=zip", name, "shalewater"))) as zip:
            files = {each.filename: zip.read(each) for each in zip.infolist() if not each.is_dir()}
        return cls(name, files, copies)

    @cached_property
    def source(self) -> Path:
        """The folder of the copy, with its bytecode and Numba's cache made off the clock."""
        for name, content in self._files.items():
            path = self._folder / name
            if not path.exists() or path.read_bytes() != content:  # a new date voids the caches
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(content)
        compileall.compile_dir(self._folder, quiet=1)
        with tempfile.TemporaryDirectory() as out:
            for name in WARM_UP_FIELDS:  # with --work, a solve waits for the compiler
                run = harness.solve(
                    FIELDS[name], WARM_UP_WORK, 0, Path(out), 1, self._folder, counts_work=True
                )
                if run["exit_code"] not in (0, 4):
                    sys.exit(f"Warming up on {name}, {self.name} {harness.failure(run)}.")
        return self._folder


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:12]


def contents(field: Path) -> list[bytes]:
    """The bytes of a field's file, and of the files that it includes or reads as tables."""
    paths = [field.resolve()]
    for path in paths:  # the list grows
        text = path.read_text("utf-8") if path.suffix == ".yaml" else ""
        for name in re.findall(r"[\w./-]+\.(?:yaml|csv)\b", re.sub("#.*", "", text)):
            named = (path.parent / name).resolve()
            if named.is_file() and named not in paths:
                paths.append(named)
    return [path.read_bytes() for path in paths]
