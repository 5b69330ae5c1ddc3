"""Find the places of nodes and the lengths of arcs, from coordinates, distances and maps."""
