"""Solve a two-stage stochastic program with a mean-CVaR objective.

The first stage is the schedule and the one-time decisions. The second is the water in each future
(scenario). Begin with `two_stage.py`.
"""
