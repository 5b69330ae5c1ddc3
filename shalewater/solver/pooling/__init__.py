"""A heuristic for the pooling problem: iterated local search around penalty SLP.

SLP is successive linear programming. Begin at `iterated_local_search.py`.
"""
