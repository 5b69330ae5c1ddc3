"""Screen a drafted move by the Benders cuts: the lowest cut is an upper bound on the water."""

import math

from shalewater.solver.schedule.kernel.arrays import NONE, Cuts, Solution

_BLOCK = 64
"""The cuts that are worked out together, so that a poor move is rejected after a few of them."""

# The places in `Cuts.marks`, and in `Cuts.levels`.
COUNT, KEY, LOWEST, EXACT = range(4)
SCORE, THRESHOLD = range(2)


def estimate(cuts: Cuts, predicted: float) -> float:
    """Return the current schedule's water value: its LP's, or else the lower of two guesses."""
    lowest = float(cuts.heights[cuts.marks[LOWEST]])
    return lowest if cuts.marks[EXACT] != NONE else min(lowest, predicted)


def ceiling(state: Solution, moved: int, cuts: Cuts, needed: float) -> tuple[float, int]:
    """Return the most that the drafted schedule's water can be worth, and the cuts that were read.

    It stops at the first cut that allows less than `needed`.
    """
    count, lowest = cuts.marks[COUNT], cuts.marks[LOWEST]
    height = cuts.heights[lowest]
    for job in state.moved[:moved]:
        slopes = cuts.slopes[job]
        height += slopes[state.new_start[job], lowest] - slopes[state.start[job], lowest]
    if height < needed:  # this one cut rejects most moves
        return float(height), 1
    blocks, height, read = (count + _BLOCK - 1) // _BLOCK, math.inf, 0
    for block in range(blocks):
        # Cuts of about the same age were made at similar schedules.
        begin = (lowest // _BLOCK + blocks - block) % blocks * _BLOCK
        end = min(begin + _BLOCK, count)
        trial, heights = cuts.trial[begin:end], cuts.heights[begin:end]
        for at in range(len(trial)):
            trial[at] = heights[at]
        for job in state.moved[:moved]:
            new = cuts.slopes[job, state.new_start[job], begin:end]
            old = cuts.slopes[job, state.start[job], begin:end]
            for at in range(len(trial)):
                trial[at] += new[at] - old[at]
        read += len(trial)
        for at in range(len(trial)):
            if trial[at] < height:
                height = trial[at]
        if height < needed:
            break
    return float(height), read


def key_after(state: Solution, moved: int, cuts: Cuts) -> int:
    """Return the Zobrist hash of the drafted schedule."""
    key = cuts.marks[KEY]
    for job in state.moved[:moved]:
        key ^= cuts.codes[job, state.start[job]] ^ cuts.codes[job, state.new_start[job]]
    return int(key)


def cut_made_at(cuts: Cuts, key: int) -> int:
    """Return the cut that was made at a schedule, and so is exact there, or `NONE`."""
    for at in range(cuts.marks[COUNT]):
        if cuts.keys[at] == key:
            return at
    return NONE


def follow(cuts: Cuts, key: int, exact: int) -> None:
    """Make the heights those of the schedule that `ceiling` has just let pass."""
    lowest = 0
    for at in range(cuts.marks[COUNT]):
        cuts.heights[at] = cuts.trial[at]
        if cuts.trial[at] < cuts.trial[lowest]:
            lowest = at
    cuts.marks[KEY], cuts.marks[LOWEST], cuts.marks[EXACT] = key, lowest, exact
