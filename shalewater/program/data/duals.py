"""A solution of the dual of a program, with its integers fixed and its blends linearised."""

from typing import NamedTuple

from shalewater.program.data.arrays import Vector


class Duals(NamedTuple):
    """What the value gains for each unit by which the right-hand side of a constraint rises."""

    rules: Vector
    blends: Vector
    """For each blend: `sum of the parts' loads − total = 0`."""
    parts: Vector
    """For each part of a blend: `load − concentration × volume = 0`."""
    held_back: Vector
    """For each amount that jobs hold back, of the equation that gives it."""
