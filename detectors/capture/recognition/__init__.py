"""Telling which format a file is, and whether it is a capture at all."""
