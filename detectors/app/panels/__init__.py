"""What each part of the page shows, in the blocks and charts of the report."""
