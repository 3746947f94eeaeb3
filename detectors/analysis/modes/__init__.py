"""Common and differential mode."""
