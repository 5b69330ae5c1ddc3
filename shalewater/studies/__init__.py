"""Questions that take many solves: sweeps, trade-offs, stress tests and replanning."""
