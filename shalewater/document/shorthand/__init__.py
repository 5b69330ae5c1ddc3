"""The shorthands, each of which rewrites the document towards its flat form.

Start at `expand.py`, which applies them in order. `keys.py` has their schemas.
"""
