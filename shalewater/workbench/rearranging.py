"""Fitting a schedule around the jobs that are pinned, with as little moved as may be."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from shalewater.errors import InputError, NoPlanError, counted
from shalewater.program.check.schedule_rules import schedule_violations
from shalewater.program.check.violation import Violation
from shalewater.program.data.crews import Assignment, CrewModel

_MOST_REASONS = 3


def rearranged(
    crew_model: CrewModel, assignments: Sequence[Assignment], pins: Mapping[int, Assignment | None]
) -> list[Assignment]:
    """Each other job in turn takes the free start nearest its own; one that finds none is dropped.

    Raises `InputError` if the pins alone break a rule, and `NoPlanError` if a required job finds
    no start, which proves nothing.
    """
    placed: dict[int, Assignment | None] = dict(pins)
    fixed = [each for each in pins.values() if each]
    if broken := list(schedule_violations(crew_model, fixed, pins.keys())):
        raise InputError(*map(_reason, broken[:_MOST_REASONS]))
    others = sorted((each for each in assignments if each.job not in pins), key=lambda b: b.start)
    if not any(schedule_violations(crew_model, [*fixed, *others])):
        return [*fixed, *others]
    booked = {*pins, *(each.job for each in others)}
    due = [(at, job) for at, job in enumerate(crew_model.jobs) if job.required and at not in booked]
    for old in [*others, *(Assignment(at, job.crew or 0, 1) for at, job in due)]:
        free = (
            new for new in _nearby(crew_model, old) if not any(_clashes(crew_model, placed, new))
        )
        placed[old.job] = next(free, None)
    found = [each for each in placed.values() if each]
    if broken := list(schedule_violations(crew_model, found)):
        rules = "; ".join(map(_reason, broken[:_MOST_REASONS]))
        raise NoPlanError(f"moving the other jobs aside, one by one, left no room for all: {rules}")
    return found


def _reason(broken: Violation) -> str:
    missed = f", off by {counted(round(broken.amount), 'period')}" * (broken.unit == "periods")
    return f"{broken.node}: {broken.rule}{missed}"


def _nearby(crew_model: CrewModel, old: Assignment) -> list[Assignment]:
    """With its own crew if there is any way to, as another would have to come to the pad."""
    starts = sorted(crew_model.jobs[old.job].start, key=lambda t: (abs(t - old.start), -t))
    crews = sorted(range(len(crew_model.crews)), key=lambda crew: crew != old.crew)
    return [Assignment(old.job, crew, start) for crew in crews for start in starts]


def _clashes(
    crew_model: CrewModel, placed: Mapping[int, Assignment | None], new: Assignment
) -> Iterator[Violation]:
    """Only the crews that work at its site, and its own, can be in the way."""
    site = crew_model.jobs[new.job].site
    here = {job for job in placed if crew_model.jobs[job].site == site}
    crews = {new.crew} | {each.crew for job in here if (each := placed[job])}
    near = [each for each in placed.values() if each and each.crew in crews]
    dropped = {job for job in here if not placed[job] and not crew_model.jobs[job].required}
    settled = {new.job, *dropped, *(each.job for each in near)}
    return schedule_violations(crew_model, [*near, new], settled)
