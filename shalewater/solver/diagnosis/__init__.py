"""Analysis after a solve, in the user's own terms.

- `infeasibility`: elastic programming, which says why no plan exists, with `leases`.
- `sensitivity`: shadow prices by re-solving, and with `left_out_jobs` why a job is left out.
- `misleading`: warnings of end effects (`late_flowback`) and of averaging (`pump_rates`).
"""
