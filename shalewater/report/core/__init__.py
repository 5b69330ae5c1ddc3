"""The parts of a page, and the code that renders and saves it."""
