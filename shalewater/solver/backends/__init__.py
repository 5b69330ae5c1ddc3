"""Interfaces to the solvers: HiGHS for LPs and MILPs, SCIP for MINLPs, and others through Pyomo."""
