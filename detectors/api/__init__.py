"""The commands as Python functions. Each keyword is a flag, and the result is the same."""
