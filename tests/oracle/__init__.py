"""A second opinion on plans, written from the format alone and sharing no code with the planner."""
