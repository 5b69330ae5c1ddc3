"""Convert other programs' files to superstructures."""
