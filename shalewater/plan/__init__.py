"""Plans: reading, writing, verifying and tabulating them."""
