"""Find the pools of the pooling problem: streams that mix and are then divided."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from shalewater.program.data.arrays import Indices
from shalewater.program.data.program import Program
from shalewater.solver.formulations.blending import bilinear_parts


class MixingPool(NamedTuple):
    """One pool in one period. It has a blend for each component, and they share their outlets."""

    blends: Indices
    parts: Indices
    """The indices of the parts, by blend and then by outlet."""
    outlets: Indices
    """The volume column of each arc or store that it is divided among."""
    inputs: Indices
    """The columns that its volume and its loads are made of."""


def pools_of(program: Program) -> list[MixingPool]:
    """Return the pools on which some rule or price depends."""
    blends = program.blends
    by_blend: dict[int, list[int]] = defaultdict(list)
    for part in bilinear_parts(program)[0].tolist():
        by_blend[blends.part_blend[part]].append(part)
    by_outlets: dict[bytes, list[list[int]]] = defaultdict(list)
    for own in by_blend.values():
        by_outlets[blends.part_volume[own].tobytes()].append(own)
    made_of = (abs(blends.total) + abs(blends.volume)).tocsr()
    pools = []
    for parts in map(np.array, by_outlets.values()):
        members = blends.part_blend[parts[:, 0]]
        inputs = np.unique(made_of[members].indices).astype(np.intp)
        pools.append(MixingPool(members, parts, blends.part_volume[parts[0]], inputs))
    return pools
