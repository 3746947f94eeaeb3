"""Writing, locking, naming and watching files."""
