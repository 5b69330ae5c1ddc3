"""The annealer's inner loop: plain Python on arrays, which Numba compiles as it stands.

It allocates nothing and draws its own random numbers, so both ways give the same results.
"""
