"""The `open` command."""

from __future__ import annotations

import os
import sys
import threading
import time
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from shalewater.cli.options import File, Plugins, Scenario
from shalewater.cli.solve import Out, stoppable
from shalewater.errors import InputError, StoppedError

_LAST_WORK = 2.0
"""Seconds that a solve gets to write its plan. Its best so far is on disk anyway."""


def open_workbench(
    file: File,
    scenario: Scenario = None,
    plugins: Plugins = None,
    browser: Annotated[bool, typer.Option(help="Open the page in your browser.")] = True,
    port: Annotated[
        int | None, typer.Option(metavar="N", min=0, max=65535, help="[default: any that is free]")
    ] = None,
    out: Out = Path("workbench"),
) -> None:
    """See a field in the browser while you edit it, solve it, and try changes by hand.

    Ctrl-C ends it.
    """
    if not all(map(find_spec, ("starlette", "uvicorn"))):
        raise InputError(
            "the workbench needs the extra shalewater[app]; in a checkout, install it with: "
            'pip install ".[app]"'
        )
    bench = None
    with suppress(StoppedError), stoppable():
        import webbrowser

        from shalewater import files
        from shalewater.workbench.bench import Bench
        from shalewater.workbench.server import serving
        from shalewater.workbench.watch import Watch

        files.read_bytes(file)  # one with errors may be mended in view, but not one that is absent
        bench = Bench(Watch(file, scenario), out)
        with serving(bench, port or 0) as address:
            print(f"{address}\nThe workbench is at that address. Ctrl-C ends it.", flush=True)
            if browser:
                threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
            while True:
                time.sleep(1)
    if bench and not bench.wait(_LAST_WORK):
        # A thread that is inside a solver cannot be ended. Workers leave when their pipes close.
        sys.stdout.flush()
        os._exit(0)
