"""Transducer tables and offsets."""
