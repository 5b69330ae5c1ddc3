"""From a schedule to a plan that holds."""
