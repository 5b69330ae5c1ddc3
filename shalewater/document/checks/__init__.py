"""Checks of a flat document, with their findings in the user's words."""
