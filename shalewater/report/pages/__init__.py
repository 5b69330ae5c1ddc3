"""The pages: the report of a plan, a comparison of plans, and the drawing of a field."""
