"""Try moves at one temperature, and accept them by the Metropolis criterion."""

import math

from shalewater.solver.schedule.kernel import features, screening, timing
from shalewater.solver.schedule.kernel.arrays import (
    NONE,
    CrewData,
    Cuts,
    Floats,
    Guidance,
    Ints,
    JobData,
    Sequences,
    Solution,
    Water,
    pick,
    uniform,
)
from shalewater.solver.schedule.kernel.moves import MoveParams, propose, spare_row
from shalewater.solver.schedule.kernel.screening import EXACT, KEY, SCORE, THRESHOLD

_LATENESS = 0.1  # of the penalty, for each period out of order, so that there is a slope to follow
_TIE = 1e-3  # in USD


def load(
    jobs: JobData,
    crews: CrewData,
    seqs: Sequences,
    state: Solution,
    guidance: Guidance,
    water: Water,
    start: Ints,
) -> None:
    """Make the current schedule the one with these starts and with the crews in `state`."""
    _, volumes, surrogate = water
    count = 0
    seqs.length[:] = 0
    for job in range(len(start)):
        state.new_start[job] = start[job]
        if start[job] != state.start[job]:
            state.moved[count] = job
            count += 1
    features.move_water(jobs, state, count, water, 1.0)
    for job in range(len(start)):
        state.start[job] = start[job]
        row = state.crew[job]
        if row != NONE:
            at = seqs.length[row]
            while at > 0 and seqs.starts[row, at - 1] > start[job]:
                seqs.jobs[row, at] = seqs.jobs[row, at - 1]
                seqs.starts[row, at] = seqs.starts[row, at - 1]
                at -= 1
            seqs.jobs[row, at], seqs.starts[row, at] = job, start[job]
            seqs.length[row] += 1
    for crew in range(len(seqs.value)):
        seqs.value[crew] = timing.sequence_value(jobs, crews, seqs, crew, crew, guidance)
        _count_visits(jobs, crews, seqs, state, crew, crew, 1)
    if guidance.margin >= 0:
        for part in range(len(surrogate.values)):
            surrogate.values[part] = features.part_value(volumes, surrogate, part)


def all_features(water: Water, by_site: Floats, of_field: Floats) -> None:
    """Write the current schedule's features in `by_site` and `of_field`."""
    _, volumes, surrogate = water
    for site in range(len(by_site)):
        features.site_features(volumes, site, surrogate.series, by_site[site])
    features.field_features(volumes, surrogate.series, of_field)


def advance(
    jobs: JobData,
    crews: CrewData,
    seqs: Sequences,
    state: Solution,
    guidance: Guidance,
    water: Water,
    cuts: Cuts,
    params: MoveParams,
    among: Ints,
    temperature: float,
    moves: int,
) -> tuple[int, int, int, bool]:
    """Try moves around the jobs `among`. On the cuts, stop at a schedule that the caller must see.

    Return the numbers of moves tried, of the surrogate's parts evaluated and of cuts read, and
    whether it stopped.
    """
    surrogate, periods, evaluated, read = water[2], guidance.penalties.shape[1] - 1, 0, 0
    predicted = _predicted(guidance, surrogate.values)
    value = screening.estimate(cuts, predicted) if guidance.on_cuts else 0.0
    for tried in range(1, moves + 1):
        if not propose(jobs, seqs, state, params, among[pick(seqs, len(among))], periods):
            continue
        if not _fit_drafts(jobs, crews, seqs):
            continue
        count, parts, change = _find_moved(seqs, state), 0, 0.0
        gain, linear = _gain(jobs, crews, seqs, state, guidance, count)
        # Drawing the threshold first lets a poor move be rejected by the cheapest test.
        needed = temperature * math.log(uniform(seqs)) - gain
        slack = predicted - value if guidance.on_cuts else 0.0
        passes = needed <= (linear + max(guidance.margin, 0.0) + slack if count else 0)
        key, exact = cuts.marks[KEY], NONE
        if passes and count and guidance.on_cuts:
            ceiling, cuts_read = screening.ceiling(state, count, cuts, value + needed)
            passes, read = ceiling >= value + needed, read + cuts_read
            if passes:
                key = screening.key_after(state, count, cuts)
                exact = screening.cut_made_at(cuts, key)
        if passes and count:
            features.move_water(jobs, state, count, water, 1.0)
            if guidance.margin >= 0:
                change, parts = features.surrogate_change(jobs, state, count, water)
                passes, evaluated = exact != NONE or change + slack >= needed, evaluated + parts
                if not passes:
                    features.move_water(jobs, state, count, water, -1.0)
        if not passes:
            _reject(jobs, crews, seqs, state, count)
            continue
        for part in surrogate.touched[:parts]:
            surrogate.values[part] = surrogate.new_values[part]
        stops = False
        if guidance.on_cuts:
            cuts.levels[SCORE] += gain
            cuts.levels[THRESHOLD] = cuts.levels[SCORE] + value + needed
            if count:
                screening.follow(cuts, key, exact)
                predicted += change
                value = screening.estimate(cuts, predicted)
            stops = _must_stop(guidance, cuts, cuts.levels[SCORE] + value)
            if stops:
                for job in range(len(state.start)):
                    state.last_start[job], state.last_crew[job] = state.start[job], state.crew[job]
        _accept(jobs, crews, seqs, state, guidance, count)
        if stops:
            return tried, evaluated, read, True
    return moves, evaluated, read, False


def _predicted(guidance: Guidance, parts: Floats) -> float:
    """Return the surrogate's value of the water, or infinity if it is not in use."""
    total = guidance.offset if guidance.margin >= 0 else math.inf
    for part in parts:
        total += part
    return total


def _must_stop(guidance: Guidance, cuts: Cuts, value: float) -> bool:
    exact = cuts.marks[EXACT]
    if exact == NONE:
        return bool(value > guidance.solve_above)
    if value <= max(guidance.report_above, cuts.reported[exact] + _TIE):
        return False
    cuts.reported[exact] = value
    return True


def _drafts(seqs: Sequences) -> int:
    return 1 if seqs.drafted_for[1] == NONE else 2


def _fit_drafts(jobs: JobData, crews: CrewData, seqs: Sequences) -> bool:
    later = pick(seqs, 2) == 0
    for number in range(_drafts(seqs)):
        row = spare_row(seqs, number)
        if not seqs.in_region[seqs.drafted_for[number]]:
            return False
        if jobs.has_precedence:
            timing.sort_within_sites(jobs, seqs, row)
        if not timing.fit_times(jobs, crews, seqs, row, seqs.drafted_for[number], later):
            return False
    return True


def _find_moved(seqs: Sequences, state: Solution) -> int:
    """Record the drafted starts and the jobs whose starts change, and return how many do."""
    count, drafts = 0, _drafts(seqs)
    for crew in seqs.drafted_for[:drafts]:
        for job in seqs.jobs[crew, : seqs.length[crew]]:
            state.new_start[job] = 0
    for number in range(drafts):
        row = spare_row(seqs, number)
        for at in range(seqs.length[row]):
            job = seqs.jobs[row, at]
            state.new_start[job] = seqs.starts[row, at]
            if state.new_start[job] != state.start[job]:
                state.moved[count] = job
                count += 1
    for crew in seqs.drafted_for[:drafts]:
        for job in seqs.jobs[crew, : seqs.length[crew]]:
            if state.new_start[job] == 0:
                state.moved[count] = job
                count += 1
    return count


def _gain(
    jobs: JobData, crews: CrewData, seqs: Sequences, state: Solution, guidance: Guidance, count: int
) -> tuple[float, float]:
    """Return the move's gain without the water, and its gain in the linear surrogate."""
    gain = linear = violations = 0.0
    for number in range(_drafts(seqs)):
        crew, row = seqs.drafted_for[number], spare_row(seqs, number)
        gain += timing.sequence_value(jobs, crews, seqs, row, crew, guidance) - seqs.value[crew]
        violations += _count_visits(jobs, crews, seqs, state, crew, crew, -1)
        violations += _count_visits(jobs, crews, seqs, state, row, crew, 1)
    for job in state.moved[:count]:
        old, new = state.start[job], state.new_start[job]
        gain += guidance.penalties[job, new] - guidance.penalties[job, old]
        linear += guidance.linear[job, new] - guidance.linear[job, old]
        violations += _added_violation(jobs, state, job)
        successor = jobs.successor[job]
        if successor != NONE and state.new_start[successor] == state.start[successor]:
            violations += _added_violation(jobs, state, successor)
    return gain - jobs.penalty * violations, linear


def _added_violation(jobs: JobData, state: Solution, job: int) -> float:
    before = precedence_violation(jobs, state.start, job)
    return precedence_violation(jobs, state.new_start, job) - before


def precedence_violation(jobs: JobData, start: Ints, job: int) -> float:
    """Return 0 if a job follows its predecessor, and otherwise 1 or more."""
    predecessor = jobs.predecessor[job]
    if predecessor == NONE or start[job] == 0 or 0 < start[predecessor] <= start[job]:
        return 0.0
    return float(1 + _LATENESS * max(start[predecessor] - start[job], 0))


def _count_visits(
    jobs: JobData, crews: CrewData, seqs: Sequences, state: Solution, row: int, crew: int, sign: int
) -> int:
    """Add a sequence's visits (`sign` 1) or remove them (-1). Return the change in revisits."""
    site, returns = crews.initial[crew, 1], 0
    for job in seqs.jobs[row, : 0 if jobs.may_return else seqs.length[row]]:
        if jobs.site[job] != site:
            site = jobs.site[job]
            returns += sign * (max(state.visits[site], state.visits[site] + sign) > 1)
            state.visits[site] += sign
    return returns


def _reject(jobs: JobData, crews: CrewData, seqs: Sequences, state: Solution, count: int) -> None:
    for job in state.moved[:count]:
        state.new_start[job] = state.start[job]
    for number in range(_drafts(seqs)):
        crew = seqs.drafted_for[number]
        _count_visits(jobs, crews, seqs, state, spare_row(seqs, number), crew, -1)
        _count_visits(jobs, crews, seqs, state, crew, crew, 1)


def _accept(
    jobs: JobData, crews: CrewData, seqs: Sequences, state: Solution, guidance: Guidance, count: int
) -> None:
    for job in state.moved[:count]:
        state.start[job], state.crew[job] = state.new_start[job], NONE
    for number in range(_drafts(seqs)):
        crew, row = seqs.drafted_for[number], spare_row(seqs, number)
        seqs.length[crew] = seqs.length[row]
        for at in range(seqs.length[row]):
            seqs.jobs[crew, at] = seqs.jobs[row, at]
            seqs.starts[crew, at] = seqs.starts[row, at]
            state.crew[seqs.jobs[row, at]] = crew
        seqs.value[crew] = timing.sequence_value(jobs, crews, seqs, crew, crew, guidance)
