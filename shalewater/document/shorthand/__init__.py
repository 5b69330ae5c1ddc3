"""Shorthands, each of which rewrites the document towards its flat form."""
