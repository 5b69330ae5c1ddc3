"""McCormick relaxation and first-order linearisation of the bilinear blending equations.

Each part of a divided stream has `load = concentration × volume`. A relaxation of that gives an
upper bound, and a linearisation guides successive linear programming (SLP). See McCormick (1976),
"Computability of global solutions to factorable nonconvex programs: Part I".
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from shalewater.program.check import feasibility
from shalewater.program.check.relevant_blends import relevant_blends
from shalewater.program.data.arrays import Indices, Mask, Matrix, Vector
from shalewater.program.data.program import Program
from shalewater.program.data.shut_ins import are_linear
from shalewater.solver.formulations import shut_ins
from shalewater.solver.formulations.linear import LinearModel, diagonal, matrix, selection, zeros
from shalewater.solver.formulations.nonlinear import usual_flow, with_secants

_MARGIN = 1e-6
"""The share by which a range is widened: its ends were rounded, and a blend may lie at one."""


def outer_ranges(program: Program) -> tuple[Vector, Vector]:
    blends = program.blends
    return blends.low * (1 - _MARGIN), blends.high * (1 + _MARGIN)


def bilinear_parts(program: Program) -> tuple[Indices, Indices]:
    """Return the parts whose load is bilinear, and the blends whose concentrations they use."""
    blends = program.blends
    parts = np.flatnonzero((relevant_blends(program) & blends.divided)[blends.part_blend])
    return parts, np.unique(blends.anchor[blends.part_blend[parts]])


def is_linear(program: Program) -> bool:
    """Return whether the program is a MILP, so that its relaxation is exact."""
    others = not program.nonlinear_terms and are_linear(program.shut_ins)
    return others and not len(bilinear_parts(program)[0])


@dataclass(frozen=True)
class Mixing:
    """The point of linearisation: each blend's concentration, and each part's share of it."""

    concentration: Vector
    share: Vector
    point: Vector
    """Nonlinear terms are replaced by their secants from this point, over `step` m³."""
    step: float

    @classmethod
    def at(cls, program: Program, x: Vector, concentration: Vector, step: float = np.inf) -> Mixing:
        """Return the mixing at `x`. A dry blend takes what its outlet has at other times."""
        blends = program.blends
        parts = np.maximum(x[blends.part_volume], 0.0)
        volume = np.bincount(blends.part_blend, parts, len(blends)).astype(float)
        wet = volume > 1e-6
        even = 1 / np.bincount(blends.part_blend, minlength=len(blends))[blends.part_blend]
        of_wet = parts / np.maximum(volume, 1e-6)[blends.part_blend]
        share = np.where(wet[blends.part_blend], of_wet, even)
        guess = np.where(wet, concentration, _usual(program, volume, concentration))
        step = min(step, usual_flow(program, x))
        return cls(np.clip(guess, blends.low, blends.high), share, x, step)

    @classmethod
    def usual(cls, program: Program, x: Vector) -> Mixing:
        """Complete `x`, and return each outlet's mean over time: a fair guess for any schedule."""
        blends, concentration = program.blends, feasibility.complete(program, x)
        volume = np.maximum(blends.volume @ x, 0.0)
        guess = np.clip(_usual(program, volume, concentration), blends.low, blends.high)
        mixing = cls.at(program, x, concentration)
        return replace(mixing, concentration=guess, point=program.zero_point())


def _usual(program: Program, volume: Vector, concentration: Vector) -> Vector:
    blends = program.blends
    outlets: dict[tuple[str, str], int] = {}
    outlet = np.array([outlets.setdefault(label[:2], len(outlets)) for label in blends.labels], int)
    # A trickle at the middle of the range decides for an outlet that is never wet.
    middle = (blends.low + np.minimum(blends.high, blends.low + 1)) / 2
    load = np.bincount(outlet, volume * concentration + 1e-6 * middle)
    return np.asarray((load / np.bincount(outlet, volume + 1e-6))[outlet])


def linearise(
    program: Program, form: LinearModel, mixing: Mixing, *, frozen: bool = False
) -> LinearModel:
    """Return `form`, which has all the program's columns, with each blend linearised at `mixing`.

    A part's load is its volume at the guessed concentration, plus its share of the remaining load
    (distributive recursion). `frozen` fixes the concentrations, which makes a much smaller LP.
    It serves any schedule, so the caller must then add the rows of the shut-ins.
    """
    blends, width = program.blends, len(program.lower)
    form = with_secants(program, form, mixing.point, mixing.step)
    form = form if frozen else shut_ins.at_schedule(program, form, mixing.point)
    balanced = balanced_blends(program, frozen=frozen)
    kept = np.setdiff1d(np.arange(width), blends.part_load)
    guess = mixing.concentration[blends.part_blend]
    at_guess = matrix(guess, blends.part_load, blends.part_volume, (width, width))
    shares = matrix(mixing.share, blends.part_load, blends.part_blend, (width, len(blends)))
    change = sparse.hstack([(diagonal(np.ones(width)) + at_guess)[:, kept], shares[:, balanced]])
    return form.with_rows(balances(program)[balanced], 0, 0).substituted(change.tocsr(), kept)


def balanced_blends(program: Program, *, frozen: bool = False) -> Indices:
    """Return the blends whose balances of load are the last rows of a linearisation."""
    blends = program.blends
    cut = blends.divided & frozen
    return np.flatnonzero(relevant_blends(program, cut=cut) & (blends.low < blends.high) & ~cut)


def balances(program: Program) -> Matrix:
    """Return a row for each blend: the sum of its parts' loads less its total load."""
    blends = program.blends
    ones = np.ones(len(blends.part_load))
    return matrix(ones, blends.part_blend, blends.part_load, blends.total.shape) - blends.total


def within_ranges(program: Program, form: LinearModel) -> LinearModel:
    """Return the relaxation in which loads balance and concentrations lie within their ranges."""
    blends, width = program.blends, len(program.lower)
    form = shut_ins.for_any_schedule(program, form)
    needed = relevant_blends(program)
    form = form.bounded(blends.part_load[~needed[blends.part_blend]], 0, 0)
    form = form.with_rows(balances(program)[needed & (blends.low < blends.high)], 0, 0)

    def beyond(limit: Vector, chosen: Mask) -> Matrix:
        parts = (needed & chosen)[blends.part_blend]
        at_limit = selection(blends.part_volume[parts], width, limit[blends.part_blend[parts]])
        return selection(blends.part_load[parts], width) - at_limit

    form = form.with_rows(beyond(blends.low, blends.low == blends.high), 0, 0)
    low, high = outer_ranges(program)
    form = form.with_rows(beyond(low, blends.divided & (low > 0)), 0, np.inf)
    return form.with_rows(beyond(high, blends.divided & (high < np.inf)), -np.inf, 0)


def mccormick(program: Program, form: LinearModel, most: Vector) -> LinearModel:
    """Return `within_ranges` with the full McCormick envelopes, for volumes of at most `most`."""
    blends, width = program.blends, len(program.lower)
    form = within_ranges(program, form)
    parts, _ = bilinear_parts(program)
    parts = parts[np.isfinite(most[blends.part_volume[parts]])]
    blend, volume = blends.part_blend[parts], blends.part_volume[parts]
    anchors, anchor = np.unique(blends.anchor[blend], return_inverse=True)
    entries = zeros(form.rows.shape[0], len(anchors))
    low, high = outer_ranges(program)
    form = form.with_columns(entries, 0, low[anchors], high[anchors])
    wide, full = width + len(anchors), most[volume]
    slack = selection(width + anchor, wide, blends.factor[blend] * full)
    slack -= selection(blends.part_load[parts], wide)
    low, high = low[blend], high[blend]
    form = form.with_rows(slack + selection(volume, wide, low), low * full, np.inf)
    finite = np.isfinite(high)
    top = slack[finite] + selection(volume[finite], wide, high[finite])
    return form.with_rows(top, -np.inf, high[finite] * full[finite])
