"""Keysight's and Agilent's files."""
