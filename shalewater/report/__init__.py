"""Pages, charts and tables. They are made from what `plan.json` holds, and nothing else."""
