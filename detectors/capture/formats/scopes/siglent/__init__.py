"""Siglent's .bin files."""
