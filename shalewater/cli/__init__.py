"""The command line. Commands import what they need when they run, so `--help` is quick."""

import time


def main() -> None:
    began = time.time()
    from shalewater.cli.app import run

    run(began)
