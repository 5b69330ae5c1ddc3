"""The command line. Commands import what they need when they run, so `--help` is quick."""

import time

from shalewater import memory


def main() -> None:
    began = time.time()
    memory.collect_seldom()
    from shalewater.cli.app import run

    run(began)
