"""The algorithm portfolio: which heuristics and relaxations run, in what order and for how long.

Begin with `portfolio.py`. The other modules hold the steps that it lists.
"""
