"""Search for a frac schedule by simulated annealing, guided by Benders cuts and a surrogate.

- `search.py` is the outer loop. Begin there. `planning.py` turns its best schedules into plans.
- `operator_selection.py` chooses an operator for each round, and `operators.py` applies it.
- `annealing.py` drives the inner loop in `kernel/`, on the tables that `candidates.py` makes.
- `evaluation.py` solves the water LP of a schedule. Each solve gives a cut to `cut_pool.py`, and a
  sample to `surrogate.py`, which predicts the LP's value from `water_profiles.py`.

To add a rule for crews, follow the checklist in `model/crews.py`.
"""
