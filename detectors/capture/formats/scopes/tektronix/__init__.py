"""Tektronix's files."""
