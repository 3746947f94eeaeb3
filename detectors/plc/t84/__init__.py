"""ARIB STD-T84: the tests of a narrowband modem."""
