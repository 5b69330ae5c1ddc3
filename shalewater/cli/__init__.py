"""The command line. Commands import what they need when they run, so `--help` is quick."""

import atexit
import gc
import time


def main() -> None:
    began = time.time()
    atexit.register(gc.freeze)  # or Python would collect its garbage just before it ends
    from shalewater.cli.app import run

    run(began)
