"""The filter bank and the detectors, as they drive the C kernel."""
