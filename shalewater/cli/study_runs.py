"""Run a study for a command, and show its progress and its result."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

from shalewater.cli.signals import stoppable

if TYPE_CHECKING:
    from shalewater.studies.engine.study import Study

_SHARED = ("time_limit", "work", "gap", "seed", "workers", "scheduler")


def run_study(
    context: typer.Context, out: Path, study: Callable[..., Study], *arguments: Any, **more: Any
) -> None:
    """Call `study` with the command's shared options, unless `more` has other values for them."""
    from shalewater.cli.display import study_display
    from shalewater.cli.terminal import say, show_report
    from shalewater.folders.manifest import current_file
    from shalewater.studies.engine.study import stem_of

    shared = {name: value for name, value in context.params.items() if name in _SHARED}
    stopped = f"stopped; the runs that had ended are kept in {out}, and the same command resumes"
    with stoppable(stopped), study_display() as show:
        done = study(*arguments, **(shared | more), out=out, progress=show)
    show_report(done)
    page, table = (current_file(out, f"{stem_of(done)}.{kind}") for kind in ("html", "csv"))
    say(f"The study is in {page}, and its table in {table.name} beside it")
