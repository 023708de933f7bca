"""The search for a whole plant, whose functions share stages."""
