"""Pages, charts and tables. They are made only from what `plan.json` holds."""
