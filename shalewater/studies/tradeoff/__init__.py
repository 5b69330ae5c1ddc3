"""`tradeoff`: the Pareto front of profit against a burden, by the ε-constraint method."""
