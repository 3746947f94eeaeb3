__version__ = "0.2.0"

ENGINE_VERSION = 2
"""Raise it when a change moves readings, so that `cispr batch` scans stored captures again."""
