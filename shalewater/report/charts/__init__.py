"""The charts of a plan, and its map."""
