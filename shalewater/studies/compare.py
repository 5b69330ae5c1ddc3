"""Let the cases of a comparison share their plans, as the runs of a sweep do."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from shalewater.network.superstructure import Superstructure
from shalewater.plan.plan import Plan, plain_data_of
from shalewater.solver.options import Options
from shalewater.studies.engine.inputs import make_run
from shalewater.studies.engine.options import StudyOptions, Watcher
from shalewater.studies.engine.run import Outcome
from shalewater.studies.engine.runner import Runner


class Gains(NamedTuple):
    plans: dict[str, Plan]
    """The new plan of each case that has gained."""
    warnings: list[str]


def share_between_cases(
    fields: Mapping[str, Superstructure],
    plans: Mapping[str, Plan],
    options: Options,
    progress: Watcher = None,
) -> Iterator[Gains]:
    """Offer all `plans` to each case in `fields`, and yield the gains so far after each round.

    `options` are those with which the cases were solved. A case that has a plan but no field is
    left as it is.
    """
    names = list({**plans, **fields})
    before = [_outcome(plans.get(name)) for name in names]
    runs = [
        make_run(fields[name], options) if name in fields else outcome
        for name, outcome in zip(names, before, strict=True)
    ]
    # One run at a time, because each has all the workers that a case's own solve had.
    with Runner(StudyOptions(workers=1, progress=progress)) as runner:
        for after in runner.sharing_rounds(runs, before):
            pairs = zip(names, before, after, strict=True)
            gained = {
                name: Plan(new.plan) for name, old, new in pairs if new is not old and new.plan
            }
            yield Gains(gained, runner.warnings)


def _outcome(plan: Plan | None) -> Outcome:
    if plan is None:
        return Outcome("no plan found")
    data = plain_data_of(plan)
    return Outcome("feasible", value=plan.value, bound=data.get("bound"), plan=data)
