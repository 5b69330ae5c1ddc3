"""The inner loop of simulated annealing: plain Python on arrays, which Numba compiles unchanged.

`metropolis.py` is the loop. It takes a move from `moves.py`, fits its times with `timing.py`, and
values its water with `screening.py` and `features.py`. The kernel allocates nothing and draws its
own random numbers, so it gives the same results whether it is compiled or not.
"""
