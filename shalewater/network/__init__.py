"""The field as a graph: its ports, its routes, and the quality that each stream can have."""
