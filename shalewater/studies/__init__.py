"""Studies: questions that take many solves.

Each study has a folder, in which `study.py` states its runs and `page.py` presents their outcomes.
`engine` carries out and stores the runs, and `sampling` makes the cases that they solve.
`compare` has the one step of a comparison that is a study's, in which its cases share their plans.
"""
