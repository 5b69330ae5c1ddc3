"""Checks of a flat document, which report errors and warnings in the user's words."""
