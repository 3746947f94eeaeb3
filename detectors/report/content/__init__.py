"""What a report says, whatever draws it."""
