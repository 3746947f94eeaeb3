"""The commands that find the cause of an emission, and its cure."""
