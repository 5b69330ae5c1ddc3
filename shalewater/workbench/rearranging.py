"""Fitting a schedule around the jobs that are pinned, with as little moved as may be."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from shalewater.errors import InputError, NoPlanError, counted
from shalewater.program.check.schedule_rules import schedule_violations
from shalewater.program.check.violation import Violation
from shalewater.program.data.crews import Booking, Roster

_MOST_REASONS = 3


def rearranged(
    roster: Roster, bookings: Sequence[Booking], pins: Mapping[int, Booking | None]
) -> list[Booking]:
    """Each other job in turn takes the free start nearest its own; one that finds none is dropped.

    Raises `InputError` if the pins alone break a rule, and `NoPlanError` if a required job finds
    no start, which proves nothing.
    """
    placed: dict[int, Booking | None] = dict(pins)
    fixed = [each for each in pins.values() if each]
    if broken := list(schedule_violations(roster, fixed, pins.keys())):
        raise InputError(*map(_reason, broken[:_MOST_REASONS]))
    others = sorted((each for each in bookings if each.job not in pins), key=lambda b: b.start)
    if not any(schedule_violations(roster, [*fixed, *others])):
        return [*fixed, *others]
    booked = {*pins, *(each.job for each in others)}
    due = [(at, job) for at, job in enumerate(roster.jobs) if job.required and at not in booked]
    for old in [*others, *(Booking(at, job.crew or 0, 1) for at, job in due)]:
        free = (new for new in _nearby(roster, old) if not any(_clashes(roster, placed, new)))
        placed[old.job] = next(free, None)
    found = [each for each in placed.values() if each]
    if broken := list(schedule_violations(roster, found)):
        rules = "; ".join(map(_reason, broken[:_MOST_REASONS]))
        raise NoPlanError(f"moving the other jobs aside, one by one, left no room for all: {rules}")
    return found


def _reason(broken: Violation) -> str:
    missed = f", off by {counted(round(broken.amount), 'period')}" * (broken.unit == "periods")
    return f"{broken.node}: {broken.rule}{missed}"


def _nearby(roster: Roster, old: Booking) -> list[Booking]:
    """With its own crew if there is any way to, as another would have to come to the pad."""
    starts = sorted(roster.jobs[old.job].start, key=lambda t: (abs(t - old.start), -t))
    crews = sorted(range(len(roster.crews)), key=lambda crew: crew != old.crew)
    return [Booking(old.job, crew, start) for crew in crews for start in starts]


def _clashes(
    roster: Roster, placed: Mapping[int, Booking | None], new: Booking
) -> Iterator[Violation]:
    """Only the crews that work at its site, and its own, can be in the way."""
    site = roster.jobs[new.job].site
    here = {job for job in placed if roster.jobs[job].site == site}
    crews = {new.crew} | {each.crew for job in here if (each := placed[job])}
    near = [each for each in placed.values() if each and each.crew in crews]
    dropped = {job for job in here if not placed[job] and not roster.jobs[job].required}
    settled = {new.job, *dropped, *(each.job for each in near)}
    return schedule_violations(roster, [*near, new], settled)
