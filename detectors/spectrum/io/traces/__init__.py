"""Receivers' and analysers' traces."""
