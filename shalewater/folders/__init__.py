"""Results folders, in which a new run replaces the last one's files and touches no others."""
