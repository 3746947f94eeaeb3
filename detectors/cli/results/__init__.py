"""The commands that work on stored results."""
