"""Functions that derive bounds, rows or a restricted program from a program."""
