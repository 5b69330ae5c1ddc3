"""Search for a frac schedule by surrogate-assisted simulated annealing.

- `search.py` is the outer loop, and turns the best schedules into plans. Begin there.
- `operator_selection.py` chooses an operator for each round, and `operators.py` applies it.
- `annealing.py` drives the inner loop in `kernel/`, on the tables that `candidates.py` makes.
- `surrogate.py` predicts the value of the water subproblem from `water_profiles.py`.

A new rule for crews needs its rows in `model/crews.py` and its check in
`program/check/schedule_rules.py`. The search then rejects schedules that break it. To make the
search avoid them, narrow the starts in `candidates._allowed`, enforce a rule for one crew's
sequence in `kernel/timing.py`, or add a penalty in `metropolis._gain` and `Annealer.score`.
"""
