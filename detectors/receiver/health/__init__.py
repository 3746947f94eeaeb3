"""Every check of a capture, for the scan, the analyses and plc alike."""
