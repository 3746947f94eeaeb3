"""The calculations behind the broadband limits."""
