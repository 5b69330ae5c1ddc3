"""Exact checks of a point or a schedule against a program."""
