"""Oscilloscopes' own binary files."""
