"""What is a technology worth? The field is solved with it and without it."""
