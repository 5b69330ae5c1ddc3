"""What every page is made of, and how it is rendered and saved."""
