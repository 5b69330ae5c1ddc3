"""A hash by which to tell whether two programs state the same problem."""

import hashlib

import numpy as np

from shalewater.program.data.program import Program


def digest(program: Program) -> str:
    """Return a hash of the program's columns, rules and objective."""
    sha = hashlib.sha256(repr((program.columns, program.rules, program.nonlinear_terms)).encode())
    rows = program.rows.sorted_indices()
    columns = (program.objective, program.lower, program.upper, program.integer)
    limits = (program.row_lower, program.row_upper)
    for each in (*columns, *limits, rows.indptr, rows.indices, rows.data):
        sha.update(np.asarray(each, float).tobytes())
    return sha.hexdigest()
