"""The exact search for networks."""
