"""The cases that a study solves, and the statistics of their values."""
