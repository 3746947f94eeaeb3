"""What the user's test plan asks of a verdict."""
