"""Expand the shorthands for series and for lists by age: table columns, type curves and rates."""
