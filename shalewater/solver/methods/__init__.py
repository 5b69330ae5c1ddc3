"""What a solve does. Begin with `table.py`."""
