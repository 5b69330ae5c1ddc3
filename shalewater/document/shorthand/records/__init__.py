"""Expand the section `tables`, whose rows are nodes, wells, distances or their figures by time."""
