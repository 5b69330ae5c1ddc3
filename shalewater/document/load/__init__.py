"""Loading a file or a dict into a flat, valid document. Begin with `flat.py`."""
