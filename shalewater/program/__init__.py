"""The compiled model as sparse matrices. Solvers work on it, and plans are checked against it."""
