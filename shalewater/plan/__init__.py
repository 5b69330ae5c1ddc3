"""The result of a solve: reading it, writing it, verifying it, and its tables."""
