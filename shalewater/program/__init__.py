"""The model as matrices: what the solvers work on, and what every plan is checked against."""
