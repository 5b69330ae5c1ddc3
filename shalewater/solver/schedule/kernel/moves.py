"""Random changes to the lines. Each drafts new lines for one crew or two, with wished starts.

A stretch is `(row, begin, end)`: the jobs of a row from position `begin` up to `end`.
"""

from __future__ import annotations

from typing import NamedTuple

from shalewater.solver.schedule.kernel.arrays import NONE, Jobs, Lines, Standing, draw, pick

Stretch = tuple[int, int, int]


class Odds(NamedTuple):
    """Each move's weight, and the shares within moves. Tuned on Marcellus and synthetic fields."""

    swap: float = 3.0
    join: float = 3.0
    shuffle: float = 2.5
    trade: float = 2.0
    hand_over: float = 2.0
    shift: float = 3.0
    reverse: float = 0.5
    bench: float = 0.5
    lone_job: float = 0.45
    """That a stretch is one job; `few_jobs`, that it is two or three; else it follows a visit."""
    few_jobs: float = 0.2
    between_visits: float = 0.6
    """That a place to put a stretch is between two visits."""
    near_crew: float = 0.4
    """That the other crew of a move is one that works on the same site."""
    drag: float = 0.5
    """That the rest of a line moves along, and does not merely give way."""
    pack: float = 0.1
    """That the rest of a line then starts as soon as it can."""


# How a stretch is laid into the place of another.
_FROM_ITS_START, _TO_ITS_END, _AT_ITS_OWN_TIME = range(3)


def propose(jobs: Jobs, lines: Lines, now: Standing, odds: Odds, job: int, periods: int) -> bool:
    """Draft a change around `job`. False if the move that is drawn does not apply."""
    crew = now.crew[job]
    lines.drafted_for[0] = lines.drafted_for[1] = NONE
    if crew == NONE:
        _bring_in(jobs, lines, now, odds, job, periods)
        return True
    at = _position(lines, crew, now.start[job])
    own = _around(jobs, lines, odds, crew, at)
    in_line = odds.shift + odds.reverse + odds.bench
    lot = draw(lines) * (
        in_line + odds.shuffle + odds.trade + odds.hand_over + odds.swap + odds.join
    )
    if lot < odds.shift:
        _shift(lines, odds, own, periods)
    elif lot < odds.shift + odds.reverse:
        _reverse(jobs, lines, odds, crew, at)
    elif lot < in_line:
        nothing = (crew, at, at)
        _splice(jobs, lines, odds, _draft(lines, 0, crew), own, nothing, pick(lines, 2), at)
    else:
        return _relocate(jobs, lines, now, odds, job, own, lot - in_line, periods)
    return True


def _relocate(
    jobs: Jobs,
    lines: Lines,
    now: Standing,
    odds: Odds,
    job: int,
    own: Stretch,
    lot: float,
    periods: int,
) -> bool:
    """Exchange the job's stretch with another, or with a gap."""
    crew, way, time = own[0], pick(lines, 2), now.start[job]
    if lot < odds.shuffle:
        place, time = _anywhere(jobs, lines, odds, crew), 1 + pick(lines, periods)
    elif lot < odds.shuffle + odds.trade:
        place = _anywhere(jobs, lines, odds, _other_crew(jobs, lines, now, odds, job))
    elif lot < odds.shuffle + odds.trade + odds.hand_over:
        own, place = _at_the_same_time(jobs, lines, own, _other_crew(jobs, lines, now, odds, job))
        way = _AT_ITS_OWN_TIME if pick(lines, 4) else way
    else:
        mate = _mate(jobs, lines, job)
        if mate == job or now.crew[mate] == NONE:
            return False
        if lot < odds.shuffle + odds.trade + odds.hand_over + odds.swap:
            at = _position(lines, crew, now.start[job])
            there = _position(lines, now.crew[mate], now.start[mate])
            wide = min(at + 1 + (draw(lines) < odds.few_jobs), lines.length[crew])
            own, place = (crew, at, wide), (now.crew[mate], there, there + 1)
        else:
            place, way = _beside(jobs, lines, odds, now.crew[mate], now.start[mate])
    return _exchange(jobs, lines, odds, own, place, way, time)


def _draft(lines: Lines, number: int, crew: int) -> int:
    lines.drafted_for[number] = crew
    return spare_row(lines, number)


def spare_row(lines: Lines, number: int) -> int:
    return len(lines.length) - 1 - number


def _position(lines: Lines, row: int, time: int) -> int:
    """Of the first job that starts at or after `time`."""
    at = 0
    while at < lines.length[row] and lines.starts[row, at] < time:
        at += 1
    return at


def _end(jobs: Jobs, lines: Lines, row: int, at: int) -> int:
    return int(lines.starts[row, at] + jobs.duration[lines.jobs[row, at]])


def _same_visit(jobs: Jobs, lines: Lines, row: int, gap: int) -> bool:
    """Whether the jobs on both sides of a gap in a line are on one site."""
    if gap <= 0 or gap >= lines.length[row]:
        return False
    return bool(jobs.site[lines.jobs[row, gap - 1]] == jobs.site[lines.jobs[row, gap]])


def _around(jobs: Jobs, lines: Lines, odds: Odds, row: int, at: int) -> Stretch:
    """A stretch that holds position `at`: it alone, a few, or up to the ends of its visit."""
    begin, end, lot = at, at + 1, draw(lines)
    if lot > odds.lone_job + odds.few_jobs:
        sides = pick(lines, 3)
        while sides != 0 and _same_visit(jobs, lines, row, begin):
            begin -= 1
        while sides != 1 and _same_visit(jobs, lines, row, end):
            end += 1
    elif lot > odds.lone_job:
        end += 1 + pick(lines, 2)
    return row, begin, min(end, lines.length[row])


def _gap(jobs: Jobs, lines: Lines, odds: Odds, row: int) -> int:
    gap = pick(lines, lines.length[row] + 1)
    if draw(lines) < odds.between_visits:
        while _same_visit(jobs, lines, row, gap):
            gap += 1
    return gap


def _anywhere(jobs: Jobs, lines: Lines, odds: Odds, row: int) -> Stretch:
    gap = _gap(jobs, lines, odds, row)
    return _around(jobs, lines, odds, row, gap) if pick(lines, 2) else (row, gap, gap)


def _beside(jobs: Jobs, lines: Lines, odds: Odds, row: int, start: int) -> tuple[Stretch, int]:
    """The gap or the stretch on one side of a job, and the way to lay another against it."""
    at, behind = _position(lines, row, start), pick(lines, 2)
    way, next_to = _FROM_ITS_START if behind else _TO_ITS_END, at + 2 * behind - 1
    if 0 <= next_to < lines.length[row] and pick(lines, 2):
        return _around(jobs, lines, odds, row, next_to), way
    return (row, at + behind, at + behind), way


def _at_the_same_time(
    jobs: Jobs, lines: Lines, own: Stretch, other: int
) -> tuple[Stretch, Stretch]:
    """A stretch, perhaps with all that follows it, and what another crew does meanwhile."""
    row, begin, end = own
    first = _position(lines, other, lines.starts[row, begin])
    if not pick(lines, 3):
        return (row, begin, lines.length[row]), (other, first, lines.length[other])
    if first > 0 and _end(jobs, lines, other, first - 1) > lines.starts[row, begin]:
        first -= pick(lines, 2)
    return own, (other, first, _position(lines, other, _end(jobs, lines, row, end - 1)))


def _mate(jobs: Jobs, lines: Lines, job: int) -> int:
    """A job of the same site; perhaps itself."""
    begin, end = jobs.site_begins[jobs.site[job]], jobs.site_begins[jobs.site[job] + 1]
    return int(jobs.by_site[begin + pick(lines, end - begin)])


def _other_crew(jobs: Jobs, lines: Lines, now: Standing, odds: Odds, job: int) -> int:
    """Its own, if there is no other."""
    own, crews = now.crew[job], len(lines.worth)
    near = now.crew[_mate(jobs, lines, job)]
    if near != NONE and near != own and draw(lines) < odds.near_crew:
        return int(near)
    return _next_in_region(lines, own + 1 + pick(lines, crews - 1))


def _next_in_region(lines: Lines, crew: int) -> int:
    while not lines.in_region[crew % len(lines.worth)]:
        crew += 1
    return crew % len(lines.worth)


def _append(lines: Lines, to: int, stretch: Stretch, delay: int) -> None:
    row, begin, end = stretch
    for at in range(begin, end):
        lines.jobs[to, lines.length[to]] = lines.jobs[row, at]
        lines.starts[to, lines.length[to]] = lines.starts[row, at] + delay
        lines.length[to] += 1


def _splice(
    jobs: Jobs, lines: Lines, odds: Odds, to: int, old: Stretch, new: Stretch, way: int, time: int
) -> None:
    """Write in row `to` the line of `old`, with `new` in its place.

    If that place is a gap, `new` lies against a neighbour, or else at `time`.
    """
    row, begin, end = old
    opens = closes = time
    if begin < end:
        opens, closes = lines.starts[row, begin], _end(jobs, lines, row, end - 1)
    elif way == _FROM_ITS_START and begin > 0:
        opens = closes = _end(jobs, lines, row, begin - 1)
    elif way == _TO_ITS_END and end < lines.length[row]:
        opens = closes = lines.starts[row, end]
    first = last = 0
    if new[1] < new[2]:
        first, last = lines.starts[new[0], new[1]], _end(jobs, lines, new[0], new[2] - 1)
    extra = (last - first - closes + opens) * (draw(lines) < odds.drag)
    before = delay = after = 0
    if way == _FROM_ITS_START:
        delay, after = opens - first, -closes - last if draw(lines) < odds.pack else extra
    elif way == _TO_ITS_END:
        before, delay = -extra, closes - last
    lines.length[to] = 0
    _append(lines, to, (row, 0, begin), before)
    _append(lines, to, new, delay)
    _append(lines, to, (row, end, lines.length[row]), after)


def _exchange(
    jobs: Jobs, lines: Lines, odds: Odds, one: Stretch, other: Stretch, way: int, time: int
) -> bool:
    if one[0] != other[0]:
        _splice(jobs, lines, odds, _draft(lines, 0, one[0]), one, other, way, time)
        _splice(jobs, lines, odds, _draft(lines, 1, other[0]), other, one, way, time)
        return True
    early, late = (one, other) if one[2] <= other[1] else (other, one)
    if early[2] > late[1]:
        return False
    if draw(lines) < odds.drag:
        _rotate(jobs, lines, early, late)
    else:
        half = spare_row(lines, 2)
        _splice(jobs, lines, odds, half, late, early, way, time)
        early_now = (half, early[1], early[2])
        _splice(jobs, lines, odds, _draft(lines, 0, one[0]), early_now, late, way, time)
    return True


def _rotate(jobs: Jobs, lines: Lines, early: Stretch, late: Stretch) -> None:
    """Swap two stretches of one line, so that only what lies between them moves along."""
    row = early[0]
    to, time = _draft(lines, 0, row), lines.starts[row, early[1]]
    lines.length[to] = 0
    _append(lines, to, (row, 0, early[1]), 0)
    for stretch in (late, (row, early[2], late[1]), early):
        if stretch[1] < stretch[2]:
            _append(lines, to, stretch, time - lines.starts[row, stretch[1]])
            time = _end(jobs, lines, to, lines.length[to] - 1)
    _append(lines, to, (row, late[2], lines.length[row]), 0)


def _shift(lines: Lines, odds: Odds, stretch: Stretch, periods: int) -> None:
    """Start a stretch earlier or later, mostly by little, and perhaps all on one side of it too."""
    row, begin, end = stretch
    delay = (1 + int(draw(lines) ** 4 * periods / 4)) * (2 * pick(lines, 2) - 1)
    before, after = delay * (pick(lines, 3) == 0), delay * (pick(lines, 3) == 0)
    to = _draft(lines, 0, row)
    lines.length[to] = 0
    _append(lines, to, (row, 0, begin), before)
    _append(lines, to, stretch, delay)
    _append(
        lines, to, (row, end, lines.length[row]), -periods if draw(lines) < odds.pack else after
    )


def _reverse(jobs: Jobs, lines: Lines, odds: Odds, row: int, at: int) -> None:
    gap, to = _gap(jobs, lines, odds, row), _draft(lines, 0, row)
    begin, end = min(at, gap), max(at + 1, gap)
    span = lines.starts[row, begin] + _end(jobs, lines, row, end - 1)
    lines.length[to] = 0
    _append(lines, to, (row, 0, begin), 0)
    for each in range(end - 1, begin - 1, -1):
        mirrored = span - _end(jobs, lines, row, each)
        _append(lines, to, (row, each, each + 1), mirrored - lines.starts[row, each])
    _append(lines, to, (row, end, lines.length[row]), 0)


def _bring_in(jobs: Jobs, lines: Lines, now: Standing, odds: Odds, job: int, periods: int) -> None:
    """Put in a job that is left out, perhaps with others of its site, or in place of some."""
    coming, time = spare_row(lines, 2), 1 + pick(lines, periods)
    begin, end = jobs.site_begins[jobs.site[job]], jobs.site_begins[jobs.site[job] + 1]
    company = int(draw(lines) ** 3 * (end - begin))
    lines.length[coming], free = 0, time
    for other in jobs.by_site[begin:end]:
        if other == job or (company > 0 and now.crew[other] == NONE):
            at = lines.length[coming]
            lines.jobs[coming, at], lines.starts[coming, at] = other, free
            lines.length[coming], free = at + 1, free + jobs.duration[other]
            company -= other != job
    mate = _mate(jobs, lines, job)
    if now.crew[mate] != NONE and pick(lines, 2):
        place, way = _beside(jobs, lines, odds, now.crew[mate], now.start[mate])
    else:
        crew = _next_in_region(lines, pick(lines, len(lines.worth)))
        place, way = _anywhere(jobs, lines, odds, crew), pick(lines, 3)
    new = (coming, 0, lines.length[coming])
    _splice(jobs, lines, odds, _draft(lines, 0, place[0]), place, new, way, time)
