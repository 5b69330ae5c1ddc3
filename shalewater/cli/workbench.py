"""The `open` command."""

import os
import sys
import threading
import time
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from shalewater.cli.options import File, Out, Plugins, Scenario, Verbose
from shalewater.cli.signals import stoppable
from shalewater.errors import InputError, StoppedError

_SHUTDOWN_SECONDS = 2.0
"""The time that a solve gets to write its plan. Its best so far is already on disk."""


def open_workbench(
    file: File,
    scenario: Scenario = None,
    plugins: Plugins = None,
    verbose: Verbose = False,
    browser: Annotated[
        bool, typer.Option(help="Open your browser, or only print the address.")
    ] = True,
    port: Annotated[
        int | None,
        typer.Option(metavar="N", min=0, max=65535, help="The port.  [default: any that is free]"),
    ] = None,
    out: Out = Path("workbench"),
) -> None:
    """See a field in the browser while you edit it, solve it, and try changes by hand.

    It needs the extra `shalewater[app]`. The page follows each save of the file, and of its tables
    and maps, but you must restart after editing a plugin. Each solve and each saved scenario gets a
    new folder in `DIR`. Ctrl-C ends the workbench.

    It listens on 127.0.0.1 only, and its address holds a random token. Whoever has the address can
    solve and add scenarios to the file, so do not share it.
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
        from shalewater.workbench.bench import Workbench
        from shalewater.workbench.server import serving
        from shalewater.workbench.watch import FileWatcher

        files.read_bytes(file)  # the page shows a file's errors, but the file must exist
        bench = Workbench(FileWatcher(file, scenario), out)
        with serving(bench, port or 0) as address:
            print(f"{address}\nThe workbench is at that address. Ctrl-C ends it.", flush=True)
            if browser:
                threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
            while True:
                time.sleep(1)
    if bench and not bench.wait(_SHUTDOWN_SECONDS):
        # A thread that is inside a solver cannot be ended. Workers leave when their pipes close.
        sys.stdout.flush()
        os._exit(0)
