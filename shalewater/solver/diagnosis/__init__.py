"""Why there is no plan, why a job is left out, and what easing a limit is worth."""
