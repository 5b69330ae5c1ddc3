"""The solvers themselves: HiGHS, SCIP, and any that Pyomo can drive."""
