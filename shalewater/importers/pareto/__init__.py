"""The workbooks of PARETO, the U.S. Department of Energy's produced-water optimiser."""
