"""Turn YAML and tables into a flat, valid document whose values know where they were typed."""
