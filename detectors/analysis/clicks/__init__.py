"""Discontinuous disturbance (clicks) to CISPR 14-1."""
