"""Show progress on standard error: as a live line in a terminal, or as plain lines in a log."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.text import Text

from shalewater.cli.terminal import console, safe
from shalewater.solver.progress import Progress

_LOG_SECONDS = 5
"""The time between two plain lines, while the incumbent stays the same."""


@contextmanager
def progress_display(name: str = "") -> Iterator[Callable[[Progress], None]]:
    """Yield a function that shows the progress of a solve."""
    errors = console(stderr=True)
    if errors.is_terminal:
        with errors.status("building the model") as status:
            yield lambda progress: status.update(Text(_line(name, progress)))
        return
    last = Progress("", -math.inf, None, None, None)

    def log(progress: Progress) -> None:
        nonlocal last
        if progress.value != last.value or progress.seconds - last.seconds >= _LOG_SECONDS:
            errors.print(_line(name, progress), soft_wrap=True)
            last = progress

    yield log


@contextmanager
def study_display() -> Iterator[Callable[[Progress], None]]:
    """Yield a function that shows the progress of a study."""
    errors = console(stderr=True)
    if not errors.is_terminal:
        yield lambda step: errors.print(
            f"{safe(step.stage)} | {step.seconds:.0f} s", soft_wrap=True
        )
        return
    with errors.status("reading the field") as status:
        yield lambda step: status.update(Text(safe(step.stage)))


def _line(name: str, progress: Progress) -> str:
    best = "no plan yet" if progress.value is None else f"best {progress.value:,.0f} USD"
    bound = "no bound yet" if progress.bound is None else f"bound {progress.bound:,.0f}"
    left = progress.seconds_left
    time = f"{progress.seconds:.0f} s so far" if left is None else f"{left:.0f} s left"
    return " | ".join(filter(None, [safe(name), best, bound, time, progress.stage]))
