"""Search for a frac schedule by surrogate-assisted simulated annealing.

- `search.py` is the outer loop, and turns the best schedules into plans. Begin there.
- `operator_selection.py` chooses an operator for each round, and `operators.py` applies it.
- `annealing.py` drives the inner loop in `kernel/`, on the tables that `candidates.py` makes.
- `surrogate.py` predicts the value of the water subproblem from `water_profiles.py`.

To add a rule for crews, follow the checklist in `model/crews.py`.
"""
