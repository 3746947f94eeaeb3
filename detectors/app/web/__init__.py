"""The HTTP side: who may ask, and which address leads where."""
