"""Proofs: relaxations, their cuts, and branching."""
