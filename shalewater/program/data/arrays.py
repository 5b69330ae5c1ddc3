"""The array types of a compiled model, and the label of one of its rows or columns."""

from __future__ import annotations

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Vector: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]
Matrix: TypeAlias = Any
"""A SciPy sparse array, by rows."""


class Label(NamedTuple):
    """A row, a column or a series, in the user's words. `node` may also name an arc or a crew."""

    node: str
    name: str
    period: int | None = None
    unit: str = ""
