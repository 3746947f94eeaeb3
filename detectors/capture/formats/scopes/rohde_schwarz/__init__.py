"""Rohde & Schwarz's binary exports."""
