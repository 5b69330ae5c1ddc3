"""`sweep`: parametric analysis over a grid of values, with break-even points."""
