"""Load a solution of a model's program into its Pyomo variables, and into a `dual` Suffix."""

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyomo.core as pyo

from shalewater.model.build import Model, parts_of
from shalewater.model.compile import constraints_of_rows, set_values
from shalewater.model.water import Water
from shalewater.program.data.arrays import Vector
from shalewater.program.data.duals import Duals


def load_point(model: Model, x: Vector, concentration: Vector, duals: Duals | None) -> None:
    """Load a point into a model whose `blending` block is made. Earlier duals are dropped."""
    water = parts_of(model)[0]
    set_values(model, x)
    by_key = {blend.label[:3]: index for index, blend in enumerate(water.blends)}
    for key, variable in water.draft.blending.concentration.items():
        variable.set_value(float(concentration[by_key[key]]), skip_validation=True)
    pyomo = water.draft.pyomo
    if not hasattr(pyomo, "dual"):
        pyomo.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    if not isinstance(suffix := pyomo.dual, pyo.Suffix):
        warnings.warn("the model's `dual` is not a Suffix, so it got no duals", stacklevel=1)
        return
    suffix.clear()
    if duals is None:
        warnings.warn("the duals could not be worked out, so `dual` is empty", stacklevel=1)
        return
    for row, constraint, sign in constraints_of_rows(model):
        suffix[constraint] = suffix.get(constraint, 0.0) + sign * float(duals.rules[row])
    suffix.update(_of_blends(water, duals))
    if water.draft.shut_ins:
        restated = water.draft.blending.shut_in.values()
        suffix.update(zip(restated, duals.held_back.tolist(), strict=True))


def _of_blends(water: Water, duals: Duals) -> Iterator[tuple[Any, float]]:
    block = water.draft.blending
    firsts = np.cumsum([0, *(len(blend.parts) for blend in water.blends)])
    for blend, dual, first in zip(water.blends, duals.blends.tolist(), firsts, strict=False):
        if (key := blend.label[:3]) in block.balance:
            yield block.balance[key], dual
        for number, part in enumerate(duals.parts[first : first + len(blend.parts)].tolist(), 1):
            if (*key, number) in block.mixed:
                yield block.mixed[*key, number], part
