"""Trying moves, and keeping those that the Metropolis rule lets through."""

from __future__ import annotations

import math

from shalewater.solver.schedule.kernel import features, timing
from shalewater.solver.schedule.kernel.arrays import (
    NONE,
    Crews,
    Footprints,
    Jobs,
    Lines,
    Prices,
    Real,
    Standing,
    Terms,
    Volumes,
    Whole,
    draw,
    pick,
)
from shalewater.solver.schedule.kernel.moves import Odds, propose, spare_row

_LATENESS = 0.1
"""Of the fine for a job out of order, what each period of it adds: a slope to follow."""


def load(
    jobs: Jobs,
    crews: Crews,
    lines: Lines,
    now: Standing,
    prices: Prices,
    water: tuple[Footprints, Volumes, Terms],
    start: Whole,
) -> None:
    """Change to the starts given, and to the crews that `now` has."""
    prints, volumes, terms = water
    count = 0
    lines.length[:] = 0
    for job in range(len(start)):
        now.new_start[job] = start[job]
        if start[job] != now.start[job]:
            now.moved[count] = job
            count += 1
    features.move_water(jobs, now, count, prints, volumes, 1.0)
    for job in range(len(start)):
        now.start[job] = start[job]
        row = now.crew[job]
        if row != NONE:
            at = lines.length[row]
            while at > 0 and lines.starts[row, at - 1] > start[job]:
                lines.jobs[row, at] = lines.jobs[row, at - 1]
                lines.starts[row, at] = lines.starts[row, at - 1]
                at -= 1
            lines.jobs[row, at], lines.starts[row, at] = job, start[job]
            lines.length[row] += 1
    for crew in range(len(lines.worth)):
        lines.worth[crew] = timing.worth(jobs, crews, lines, crew, crew, prices.arrival)
        _visit(jobs, crews, lines, now, crew, crew, 1)
    if prices.slack >= 0:
        for part in range(len(terms.values)):
            terms.values[part] = features.value_of(volumes, terms, part)


def measure(volumes: Volumes, series: Real, by_site: Real, of_field: Real) -> None:
    """All the terms of the estimate."""
    for site in range(len(by_site)):
        features.site_terms(volumes, site, series, by_site[site])
    features.field_terms(volumes, series, of_field)


def advance(
    jobs: Jobs,
    crews: Crews,
    lines: Lines,
    now: Standing,
    prices: Prices,
    water: tuple[Footprints, Volumes, Terms],
    odds: Odds,
    among: Whole,
    temperature: float,
    moves: int,
    until_one: bool,
) -> tuple[int, int]:
    """Try moves around the jobs `among`; with `until_one`, until one changes a start.

    Returns the moves tried, and the parts of the estimate that were worked out.
    """
    prints, volumes, terms = water
    periods, worked_out = prices.tolls.shape[1] - 1, 0
    for tried in range(1, moves + 1):
        if not propose(jobs, lines, now, odds, among[pick(lines, len(among))], periods):
            continue
        if not _fit(jobs, crews, lines):
            continue
        count, parts = _compare(lines, now), 0
        gain, linear = _own_gain(jobs, crews, lines, now, prices, count)
        # Drawing the threshold first lets the dear test be skipped when it cannot be met.
        least = temperature * math.log(draw(lines)) - (prices.doubt if count else 0.0)
        if gain + linear + (max(prices.slack, 0.0) if count else 0.0) < least:
            _drop(jobs, crews, lines, now, count)
            continue
        features.move_water(jobs, now, count, prints, volumes, 1.0)
        if count and prices.slack >= 0:
            linear, parts = features.appraise(jobs, now, count, prints, volumes, terms)
            worked_out += parts
            if gain + linear < least:
                features.move_water(jobs, now, count, prints, volumes, -1.0)
                _drop(jobs, crews, lines, now, count)
                continue
        for part in terms.touched[:parts]:
            terms.values[part] = terms.new_values[part]
        _take(jobs, crews, lines, now, prices, count)
        if until_one and count:
            return tried, worked_out
    return moves, worked_out


def _drafts(lines: Lines) -> int:
    return 1 if lines.drafted_for[1] == NONE else 2


def _fit(jobs: Jobs, crews: Crews, lines: Lines) -> bool:
    later = pick(lines, 2) == 0
    for number in range(_drafts(lines)):
        row = spare_row(lines, number)
        if not lines.in_region[lines.drafted_for[number]]:
            return False
        if jobs.in_order:
            timing.put_in_order(jobs, lines, row)
        if not timing.fit(jobs, crews, lines, row, lines.drafted_for[number], later):
            return False
    return True


def _compare(lines: Lines, now: Standing) -> int:
    """Note the drafts' starts, and the jobs whose starts they change. Returns how many."""
    count, drafts = 0, _drafts(lines)
    for crew in lines.drafted_for[:drafts]:
        for job in lines.jobs[crew, : lines.length[crew]]:
            now.new_start[job] = 0
    for number in range(drafts):
        row = spare_row(lines, number)
        for at in range(lines.length[row]):
            job = lines.jobs[row, at]
            now.new_start[job] = lines.starts[row, at]
            if now.new_start[job] != now.start[job]:
                now.moved[count] = job
                count += 1
    for crew in lines.drafted_for[:drafts]:
        for job in lines.jobs[crew, : lines.length[crew]]:
            if now.new_start[job] == 0:
                now.moved[count] = job
                count += 1
    return count


def _own_gain(
    jobs: Jobs, crews: Crews, lines: Lines, now: Standing, prices: Prices, count: int
) -> tuple[float, float]:
    """What the drafts gain without the water, and what its linear estimate adds."""
    gain = linear = faults = 0.0
    for number in range(_drafts(lines)):
        crew, row = lines.drafted_for[number], spare_row(lines, number)
        gain += timing.worth(jobs, crews, lines, row, crew, prices.arrival) - lines.worth[crew]
        faults += _visit(jobs, crews, lines, now, crew, crew, -1)
        faults += _visit(jobs, crews, lines, now, row, crew, 1)
    for job in now.moved[:count]:
        old, new = now.start[job], now.new_start[job]
        gain += prices.tolls[job, new] - prices.tolls[job, old]
        linear += prices.linear[job, new] - prices.linear[job, old]
        faults += disorder(jobs, now.new_start, job) - disorder(jobs, now.start, job)
        after = jobs.after[job]
        if after != NONE and now.new_start[after] == now.start[after]:
            faults += disorder(jobs, now.new_start, after) - disorder(jobs, now.start, after)
    return gain - jobs.fine * faults, linear


def disorder(jobs: Jobs, start: Whole, job: int) -> float:
    """How far a job is from following the one that it must."""
    before = jobs.before[job]
    if before == NONE or start[job] == 0 or 0 < start[before] <= start[job]:
        return 0.0
    return float(1 + _LATENESS * max(start[before] - start[job], 0))


def _visit(
    jobs: Jobs, crews: Crews, lines: Lines, now: Standing, row: int, crew: int, sign: int
) -> int:
    """Count a line's visits, or with a `sign` of -1 forget them. Returns the change in returns."""
    site, returns = crews.outset[crew, 1], 0
    for job in lines.jobs[row, : 0 if jobs.may_return else lines.length[row]]:
        if jobs.site[job] != site:
            site = jobs.site[job]
            returns += sign * (max(now.visits[site], now.visits[site] + sign) > 1)
            now.visits[site] += sign
    return returns


def _drop(jobs: Jobs, crews: Crews, lines: Lines, now: Standing, count: int) -> None:
    for job in now.moved[:count]:
        now.new_start[job] = now.start[job]
    for number in range(_drafts(lines)):
        crew = lines.drafted_for[number]
        _visit(jobs, crews, lines, now, spare_row(lines, number), crew, -1)
        _visit(jobs, crews, lines, now, crew, crew, 1)


def _take(
    jobs: Jobs, crews: Crews, lines: Lines, now: Standing, prices: Prices, count: int
) -> None:
    for job in now.moved[:count]:
        now.start[job], now.crew[job] = now.new_start[job], NONE
    for number in range(_drafts(lines)):
        crew, row = lines.drafted_for[number], spare_row(lines, number)
        lines.length[crew] = lines.length[row]
        for at in range(lines.length[row]):
            lines.jobs[crew, at], lines.starts[crew, at] = (
                lines.jobs[row, at],
                lines.starts[row, at],
            )
            now.crew[lines.jobs[row, at]] = crew
        lines.worth[crew] = timing.worth(jobs, crews, lines, crew, crew, prices.arrival)
