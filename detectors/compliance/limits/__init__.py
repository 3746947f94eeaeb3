"""Emission limits and their files. The built-in ones are in data/."""
