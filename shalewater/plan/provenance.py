"""Tell whether a plan was written for a field exactly as its files state it."""

import contextlib
import hashlib
from collections.abc import Callable

from shalewater.errors import InputError
from shalewater.model.build import Model, may_be_changed, warnings_of
from shalewater.model.compile import compile_model
from shalewater.network.superstructure import Superstructure, network_of
from shalewater.program.data.digest import digest
from shalewater.program.data.program import Program
from shalewater.results.results import decisions_digest
from shalewater.results.types import PlanData, RunInfo

_CHANGED = (
    "the model was changed in Python after it was built, so this plan's status and bound are for "
    "the changed model, and solving the superstructure may give another plan"
)


def written_for(model: Model, plan: PlanData) -> bool:
    """Return whether shalewater wrote the plan for these inputs, and nobody has edited it."""
    run = plan.get("run", {})
    return (
        not may_be_changed(model)
        and run.get("inputs_sha256") == network_of(model.superstructure).digest()
        and run.get("plan_sha256") == decisions_digest(plan)
    )


def changes_to(model: Model, program: Program, build: Callable[[Superstructure], Model]) -> RunInfo:
    """Return the keys of `run` by which a plan records that the caller changed the model."""
    if not may_be_changed(model):
        return {}
    solved = digest(program)
    with contextlib.suppress(InputError):  # the change may be what lets the model compile
        if solved == digest(compile_model(build(model.superstructure))):
            return {}
    both = network_of(model.superstructure).digest() + solved
    return {
        "inputs_sha256": hashlib.sha256(both.encode()).hexdigest(),
        "warnings": [*warnings_of(model), _CHANGED],
    }
