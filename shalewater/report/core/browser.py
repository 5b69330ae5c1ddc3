"""Render Plotly figures with Kaleido, which drives a browser that is already on the machine.

Kaleido runs in a process of its own, because it can hang when its browser fails, it parses
`sys.argv` when it is imported, and it needs an event loop, which in a notebook is already in use.
"""

import json
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from shalewater.errors import InputError
from shalewater.report.core.plot import Figure

_PATIENCE = 90
"""The seconds for each step. A browser that a company bars from remote control never answers."""
_WORKER = Path(__file__).with_name("browser_worker.py")


class Picture(NamedTuple):
    """A figure to render. Its layout has its size in pixels, which `scale` multiplies."""

    figure: Figure
    format: str
    scale: float


def render(pictures: Sequence[Picture]) -> list[bytes]:
    """Return the content of each picture's file. One browser renders them all, offline."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        folder = Path(name)
        (folder / "pictures").write_text(json.dumps(pictures), "utf-8")
        command = [sys.executable, "-P", "-X", "utf8", str(_WORKER), name, str(_PATIENCE)]
        # Files, not pipes, which a browser that outlives the worker would keep open.
        with (folder / "log").open("wb") as log:
            subprocess.run(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log)
        results = [folder / str(number) for number in range(len(pictures))]
        if not all(map(Path.exists, results)):
            said = (folder / "log").read_text("utf-8", errors="replace").splitlines()
            raise InputError(said[-1] if said else "the process that draws the charts was ended")
        return [each.read_bytes() for each in results]
