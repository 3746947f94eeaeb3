"""What a picture or a report says, whatever draws it."""
