"""Assemble the plans of the next best schedules, and the rows by which the best plan lists them."""

from dataclasses import replace
from typing import NamedTuple

from shalewater.plan.assemble import Origin, assemble_plan
from shalewater.plan.plan import Plan, data_of
from shalewater.plan.verify import PlanCheck
from shalewater.results.jobs import changed_jobs
from shalewater.results.types import AlternativeRow, JobChange, JobSlot, RunInfo


class Alternative(NamedTuple):
    plan: Plan
    row: AlternativeRow


def assemble_alternative(
    check: PlanCheck, number: int, best: PlanCheck, origin: Origin
) -> Alternative:
    """Return an alternative to `best`. It has no bound, so that it is never called optimal."""
    run: RunInfo = {**origin.run, "alternative": number}
    plan = assemble_plan(check, replace(origin, run=run), bound=None, gap=0.0)
    digest = data_of(plan)["run"]["plan_sha256"]
    changes = _changes(best, check)
    return Alternative(plan, {"value": plan.value, "plan_sha256": digest, "changes": changes})


def _changes(best: PlanCheck, other: PlanCheck) -> list[JobChange]:
    """Return the jobs that differ, but not those in which like crews only trade names."""
    crew_model = best.program.crew_model
    group_of = dict(zip(crew_model.crews, crew_model.group_of, strict=True))

    def essence(slot: JobSlot) -> tuple[int, int] | None:
        return (slot["start"], group_of[slot["crew"]]) if slot else None

    jobs = changed_jobs(best.rows["schedule"], other.rows["schedule"])
    return [job for job in jobs if essence(job["old"]) != essence(job["new"])]
