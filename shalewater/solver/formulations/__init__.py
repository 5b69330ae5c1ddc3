"""A `Program` as LPs and MILPs."""
