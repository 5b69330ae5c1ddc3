"""Check a schedule against the crews' rules, for each crew by name.

`verify` skips the crews' rows of the program and relies on this module, so a rule that is missing
here is not checked. `model/crews.py` lists the other places that state each rule.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from shalewater.errors import named_spans
from shalewater.program.check.violation import Violation
from shalewater.program.data.crews import Assignment, CrewModel, Job


def schedule_violations(
    crew_model: CrewModel,
    assignments: Sequence[Assignment],
    only_jobs: Collection[int] | None = None,
) -> Iterator[Violation]:
    """Yield the broken rules. With `only_jobs`, other jobs may still be assigned anywhere."""
    starts: dict[int, list[int]] = defaultdict(list)
    work: dict[int, list[Assignment]] = defaultdict(list)
    for assignment in sorted(assignments, key=lambda assignment: assignment.start):
        starts[assignment.job].append(assignment.start)
        work[assignment.crew].append(assignment)
    for index in range(len(crew_model.jobs)) if only_jobs is None else sorted(only_jobs):
        job = crew_model.jobs[index]
        if only_jobs is not None and job.after not in only_jobs:
            job = replace(job, after=None)
        yield from _job_violations(crew_model, job, starts[index], starts)
    for crew, its_work in work.items():
        yield from _crew_violations(crew_model, crew, its_work)
    yield from _route_violations(crew_model, assignments)


def _job_violations(
    crew_model: CrewModel, job: Job, own: list[int], starts: Mapping[int, list[int]]
) -> Iterator[Violation]:
    site = crew_model.sites[job.site]
    if job.required and not own:
        yield Violation(site, f"{job} is required", None, 1, "starts")
    if len(own) > 1:
        yield Violation(site, f"{job} starts once at most", own[1], len(own) - 1, "starts")
    for start in (start for start in own if start not in job.start):
        window = f"in {named_spans('period', job.start)}"
        off = min((abs(start - allowed) for allowed in job.start), default=1)
        rule = f"{job} may start {window if job.start else 'never'}"
        yield Violation(site, rule, start, off, "periods")
    if own and job.after is not None:
        rule = f"in_order: {job} follows {crew_model.jobs[job.after]}"
        if not starts[job.after]:
            yield Violation(site, rule, own[0], 1, "starts")
        elif (early := starts[job.after][0] - own[0]) > 0:
            yield Violation(site, rule, own[0], early, "periods")


def _crew_violations(
    crew_model: CrewModel, crew: int, work: Sequence[Assignment]
) -> Iterator[Violation]:
    name = crew_model.crews[crew]
    for index, _, start in work:
        job = crew_model.jobs[index]
        if job.crew is not None and job.crew != crew:
            rule = f"{job} is for {crew_model.crews[job.crew]} only"
            yield Violation(name, rule, start, 1, "starts")
        if away := crew_model.group(crew).away.intersection(range(start, start + job.duration)):
            yield Violation(name, f"is not available for {job}", min(away), len(away), "periods")
    for last, assignment in pairwise(work):
        job, before = crew_model.jobs[assignment.job], crew_model.jobs[last.job]
        if (early := last.start + before.duration - assignment.start) > 0:
            rule = f"starts {job} before it finishes {before}"
            yield Violation(name, rule, assignment.start, early, "periods")


def _route_violations(
    crew_model: CrewModel, assignments: Sequence[Assignment]
) -> Iterator[Violation]:
    routes, sites = crew_model.routes(assignments), crew_model.sites
    for crew, route in routes.items():
        name, needed = crew_model.crews[crew], crew_model.group(crew).move_time
        for last, visit in pairwise(route):
            if 0 <= (gap := visit.arrival - last.end) < needed:
                rule = f"move_time from {sites[last.site]} to {sites[visit.site]}"
                yield Violation(name, rule, visit.arrival, needed - gap, "periods")
    visited = set()
    arrivals = sorted((each.arrival, each.site) for route in routes.values() for each in route)
    for period, site in () if crew_model.may_return else arrivals:
        if site in visited:
            yield Violation(sites[site], "return_to_pad", period, 1, "arrivals")
        visited.add(site)
