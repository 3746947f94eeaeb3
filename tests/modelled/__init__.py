"""A modelled bench: products whose true readings are known, instruments, and users' habits."""
