"""Samples that arrive while they are measured."""
