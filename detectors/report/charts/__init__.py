"""What a picture shows, whatever draws it."""
