"""Searching for plans in a field whose hard part is its blends. Begin with `search.py`."""
