"""The supervisor, and the worker processes whose plans it checks."""
