"""From the graph to a Pyomo model, and from that to a program."""
