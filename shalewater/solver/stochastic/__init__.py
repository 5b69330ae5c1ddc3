"""One schedule, and one set of things built, for several futures. Begin with `joint.py`."""
