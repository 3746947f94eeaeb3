"""Which source an emission comes from."""
