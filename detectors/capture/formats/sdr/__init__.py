"""IQ recordings and bare samples."""
