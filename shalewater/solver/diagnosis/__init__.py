"""Analysis after a solve, in the user's own terms.

- `infeasibility`: elastic programming, which says why no plan exists, with `leases`.
- `sensitivity`: shadow prices and `marginal_costs` from `step_lp`, and `left_out_jobs`.
- `misleading`: warnings of end effects (`late_flowback`) and of averaging (`pump_rates`).
"""
