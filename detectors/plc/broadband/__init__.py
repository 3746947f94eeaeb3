"""The tests of a broadband modem."""
