"""The exact search for units together with their links."""
