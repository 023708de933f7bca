"""The report's diagrams and charts. Each is laid out here, and a template draws it."""
