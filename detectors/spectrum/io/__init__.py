"""A Spectrum to and from files."""
