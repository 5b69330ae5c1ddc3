"""From a program to a plan: search, make exact, and bound. It sees no unit type."""
