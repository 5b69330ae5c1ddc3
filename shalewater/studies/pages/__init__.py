"""What a study shows: its tables, charts and findings. Nothing here starts a run."""
