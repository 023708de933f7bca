"""The exact search for stages in series."""
