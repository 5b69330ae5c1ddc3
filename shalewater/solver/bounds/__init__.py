"""Upper bounds on a plan's value, by relaxation, cutting planes and branch and bound.

- `relaxation`: the cutting-plane loop and the MILP relaxation, with `crew_cuts` and `fleet_cuts`.
- `benders` and `branch_and_bound`: Benders decomposition and best-first search, for large fields.
- `pq_relaxation` and `minlp`: the pq-relaxation and spatial branch and bound, for pooling.
- `conditioning`, `ranges` and `unbounded`: checks that a bound can be trusted.
"""
