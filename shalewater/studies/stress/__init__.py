"""`stress`: Monte Carlo evaluation of fixed schedules."""
