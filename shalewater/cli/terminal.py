"""Print to the terminal. Names come from users' files, so no text is ever read as markup."""

from __future__ import annotations

import errno
import os
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import IO, TYPE_CHECKING, Any

from rich import box
from rich.console import Console
from rich.table import Table

if TYPE_CHECKING:
    from shalewater.report.core import page
    from shalewater.report.core.report import Report

_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


class _Console(Console):
    def on_broken_pipe(self) -> None:
        _discard(self.file)

    def print(self, *objects: Any, **options: Any) -> None:
        with unless_closed(self.file):
            super().print(*objects, **options)


@contextmanager
def unless_closed(stream: IO[str]) -> Iterator[None]:
    """Ignore the error from writing to a pipe that its reader, such as `head`, has closed."""
    try:
        yield
    except OSError as error:
        if error.errno not in (errno.EPIPE, errno.EINVAL):  # Windows gives EINVAL for a closed pipe
            raise
        _discard(stream)


def _discard(stream: IO[str]) -> None:
    """Send a stream's further output nowhere, so that the command runs on to its exit code."""
    nowhere = os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, stream.fileno())
    os.close(nowhere)


def write_bytes(content: bytes) -> None:
    """Write bytes to standard output, whatever its encoding."""
    with unless_closed(sys.stdout):
        sys.stdout.buffer.write(content)
        sys.stdout.flush()


def console(*, stderr: bool = False) -> Console:
    stream = sys.stderr if stderr else sys.stdout
    width = None if stream.isatty() else 200
    return _Console(stderr=stderr, markup=False, emoji=False, highlight=False, width=width)


def safe(text: object) -> str:
    """Return text with each control character as its code, so that it cannot steer the terminal."""
    return _CONTROLS.sub(lambda found: f"\\x{ord(found[0]):02x}", str(text))


def say(text: object = "", style: str | None = None) -> None:
    console().print(safe(text), style=style, soft_wrap=True)


def complain(kind: str, text: object) -> None:
    """Print an `error` or a `warning` on standard error."""
    style = {"error": "red", "warning": "yellow"}.get(kind)
    console(stderr=True).print(f"{kind}: {safe(text)}", style=style, soft_wrap=True)


def show_table(
    title: str,
    headers: Sequence[str],
    rows: Iterable[Sequence[object]],
    *,
    left: int | Sequence[bool] = 1,
) -> None:
    """Print a table. `left` marks each column of text, or counts those at the start."""
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for index, header in enumerate(headers):
        text = index < left if isinstance(left, int) else left[index]
        table.add_column(safe(header), justify="left" if text else "right", overflow="fold")
    for row in rows:
        table.add_row(*map(safe, row))
    say(f"\n{title}", "bold")
    console().print(table)


def show(table: page.Table) -> None:
    """Print a table of a page."""
    headers = [column.heading for column in table.columns]
    show_table(table.title, headers, table.shown(), left=[not each for each in table.numeric])


def show_report(report: Report) -> None:
    """Print a page's leading tables, its warnings and its findings."""
    from shalewater.report.core.report import page_of

    shown = page_of(report)
    say(shown.title, "bold")
    say(shown.subtitle)
    for table in shown.leading:
        show(table)
    for sentence in [*shown.warnings, *shown.findings]:
        say(f"\n{sentence}")
    say()
