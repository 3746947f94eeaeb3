"""An SDR, tuned step by step across a range. `detectors.sweep` is the function."""
