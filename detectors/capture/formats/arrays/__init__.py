"""Files of named arrays (NumPy, HDF5, MATLAB, TDMS), and which arrays are channels."""
