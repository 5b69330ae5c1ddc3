"""Run the solver as a parallel portfolio: worker processes search, and a supervisor checks them."""
