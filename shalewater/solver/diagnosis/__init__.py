"""Why there is no plan or a job is left out, where a plan misleads, and what limits are worth."""
