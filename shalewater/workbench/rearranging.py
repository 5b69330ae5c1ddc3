"""Repair a schedule around the pinned jobs by greedy insertion, moving few other jobs."""

from collections.abc import Iterator, Mapping, Sequence

from shalewater.errors import InputError, NoPlanError, counted
from shalewater.program.check.schedule_rules import schedule_violations
from shalewater.program.check.violation import Violation
from shalewater.program.data.crews import Assignment, CrewModel

_MOST_REASONS = 3


def rearrange(
    crew_model: CrewModel, assignments: Sequence[Assignment], pins: Mapping[int, Assignment | None]
) -> list[Assignment]:
    """Return the assignments with these pins. A pin of None leaves its job out.

    Each other job in turn takes the free start nearest its own, or is dropped if there is none.
    Raises `InputError` if the pins alone break a rule, and `NoPlanError` if a required job finds
    no start, which does not prove that none exists.
    """
    placed: dict[int, Assignment | None] = dict(pins)
    fixed = [each for each in pins.values() if each]
    if broken := list(schedule_violations(crew_model, fixed, pins.keys())):
        raise InputError(*map(_reason, broken[:_MOST_REASONS]))
    others = sorted((each for each in assignments if each.job not in pins), key=lambda a: a.start)
    if not any(schedule_violations(crew_model, [*fixed, *others])):
        return [*fixed, *others]
    assigned = {*pins, *(each.job for each in others)}
    due = [
        (at, job) for at, job in enumerate(crew_model.jobs) if job.required and at not in assigned
    ]
    for old in [*others, *(Assignment(at, job.crew or 0, 1) for at, job in due)]:
        options = _nearby(crew_model, old)
        free = (new for new in options if not any(_clashes(crew_model, placed, new)))
        placed[old.job] = next(free, None)
    found = [each for each in placed.values() if each]
    if broken := list(schedule_violations(crew_model, found)):
        rules = "; ".join(map(_reason, broken[:_MOST_REASONS]))
        raise NoPlanError(f"moving the other jobs aside, one by one, left no room for all: {rules}")
    return found


def _reason(broken: Violation) -> str:
    missed = f", off by {counted(round(broken.amount), 'period')}"
    return f"{broken.node}: {broken.rule}" + (missed if broken.unit == "periods" else "")


def _nearby(crew_model: CrewModel, old: Assignment) -> list[Assignment]:
    """Return a job's alternatives, the nearest first. Its own crew leads, which saves a move."""
    starts = sorted(crew_model.jobs[old.job].start, key=lambda t: (abs(t - old.start), -t))
    crews = sorted(range(len(crew_model.crews)), key=lambda crew: crew != old.crew)
    return [Assignment(old.job, crew, start) for crew in crews for start in starts]


def _clashes(
    crew_model: CrewModel, placed: Mapping[int, Assignment | None], new: Assignment
) -> Iterator[Violation]:
    """Yield the rules that `new` breaks. Only its own crew and those at its site can clash."""
    site = crew_model.jobs[new.job].site
    here = {job for job in placed if crew_model.jobs[job].site == site}
    crews = {new.crew} | {each.crew for job in here if (each := placed[job])}
    near = [each for each in placed.values() if each and each.crew in crews]
    dropped = {job for job in here if not placed[job] and not crew_model.jobs[job].required}
    decided = {new.job, *dropped, *(each.job for each in near)}
    return schedule_violations(crew_model, [*near, new], decided)
