"""The requests that the page may make. None names a file, or anything that could be run."""

from collections.abc import Mapping
from typing import Any

from shalewater.errors import InputError
from shalewater.workbench.bench import Workbench
from shalewater.workbench.changes import JobName, Pin


def carry_out(bench: Workbench, request: Mapping[str, Any]) -> None:
    """Start the task that a request asks for. Raise `InputError` if there is no such task."""
    match request:
        case {"do": "choose", "scenario": str() | None as scenario}:
            bench.choose(scenario)
        case {"do": "solve", "seconds": int() | float() as seconds}:
            bench.solve(seconds)
        case {"do": "stop"}:
            bench.stop()
        case {"do": "undo"}:
            bench.undo()
        case {"do": "save", "name": str(name), "whole": bool(whole)}:
            bench.save(name.strip(), whole=whole)
        case {"do": "price"}:
            bench.change("Priced again", lambda changes: changes)
        case {"do": "pin", "job": [str(node), str(name)], "start": int(start), "crew": str(crew)}:
            job, pin = JobName(node, name), Pin(int(start), crew)
            title = f"Pin {job} to period {pin.start} and {crew}"
            bench.change(title, lambda changes: changes.with_job(job, pin))
        case {"do": "leave out", "job": [str(node), str(name)]}:
            job = JobName(node, name)
            bench.change(f"Leave out {job}", lambda changes: changes.with_job(job, None))
        case {"do": "build", "where": str(where), "size": str() | None as size}:
            title = f"Build {'nothing' if size is None else size} at {where}"
            bench.change(title, lambda changes: changes.with_build(where, size))
        case {"do": "free", "job": [str(node), str(name)]}:
            job = JobName(node, name)
            bench.change(f"Free {job}", lambda changes: changes.without(job))
        case {"do": "free", "where": str(where)}:
            bench.change(f"Free {where}", lambda changes: changes.without(where))
        case _:
            raise InputError("that is not something that the workbench does")
