"""Read one table as the YAML asks for it: its rows, its columns, their units and their dates."""
