"""Several spectra as one."""
