"""What records a tuning: a maker's program, any other command, or a simulation."""
