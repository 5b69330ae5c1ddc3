"""The data of `plan.json`: its types, and the totals that every view of a plan shares."""
