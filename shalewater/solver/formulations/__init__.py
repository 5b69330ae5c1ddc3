"""A `Program` as LPs and MILPs: relaxations, linearisations, presolve and scaling.

Begin at `linear.py`. `blending.py` has the McCormick relaxation, and `pq.py` the pq-formulation.
"""
