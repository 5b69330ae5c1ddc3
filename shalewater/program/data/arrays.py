"""The array types of a compiled model, and the label of one of its rows or columns."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Vector: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]
Matrix: TypeAlias = Any
"""A SciPy sparse array in CSR format."""


class Label(NamedTuple):
    """The user's name for a row, a column or a series. `node` may also be an arc or a crew."""

    node: str
    name: str
    period: int | None = None
    unit: str = ""
