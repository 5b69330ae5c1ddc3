"""The compiled model, `Program`, and its parts. Begin with `program.py`."""
