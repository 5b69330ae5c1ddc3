"""Other programs' files, written out as superstructures."""
