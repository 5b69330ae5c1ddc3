"""Expand the section `tables`, whose rows are nodes, distances, wells and their profiles."""
