"""`hedge`: two-stage stochastic programming with a mean-CVaR objective. Begin at `selection.py`."""
