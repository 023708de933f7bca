"""The structures: from the stages to the function."""
