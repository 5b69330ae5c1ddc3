"""The water subproblem: given a schedule, choose the equipment and the flows.

- `water_lp.py` evaluates a schedule by one LP, which `decomposition.py` splits if it is very large.
- `round_and_repair.py` makes a feasible plan. It rounds the integers by `diving.py` and
  `min_flows.py`, and repairs the blends by successive linear programming (`slp.py`).
- `apportionment.py` first shares out a limit on several fleets, in whole items.
- `lns.py` improves a plan by large-neighbourhood search, or solves a compact field exactly.
- `postponing.py`, `circulation.py` and `tolerance_repair.py` tidy a finished plan.
"""
