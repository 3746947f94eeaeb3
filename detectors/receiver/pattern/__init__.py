"""What `--dwell auto` learns of how an emission repeats, and the error that remains."""
