"""What every part shares: errors, units, outputs, ranges, detectors and warnings."""
