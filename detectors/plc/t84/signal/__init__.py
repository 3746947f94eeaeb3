"""Taking a narrowband signal apart."""
