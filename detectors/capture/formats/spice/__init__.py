"""Circuit simulators' output."""
