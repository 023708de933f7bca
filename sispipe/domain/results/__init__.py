"""What a run finds."""
