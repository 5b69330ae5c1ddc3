"""Solve a compiled `Program`: heuristics find plans, and relaxations give upper bounds.

Begin with `methods/portfolio.py`, which lists the steps for each class of problem. The solver sees
only columns, rows and blends, and never a unit type.
"""
