"""Telling whether two programs state the same problem."""

from __future__ import annotations

import hashlib

import numpy as np

from shalewater.program.data.program import Program


def digest(program: Program) -> str:
    """Return a hash of the program's columns, rules and objective."""
    found = hashlib.sha256(repr((program.columns, program.rules, program.nonlinear_terms)).encode())
    rows = program.rows.sorted_indices()
    columns = (program.objective, program.lower, program.upper, program.integer)
    for each in (
        *columns,
        program.row_lower,
        program.row_upper,
        rows.indptr,
        rows.indices,
        rows.data,
    ):
        found.update(np.asarray(each, float).tobytes())
    return found.hexdigest()
