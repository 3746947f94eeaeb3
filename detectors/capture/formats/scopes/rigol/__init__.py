"""Rigol's .wfm files."""
