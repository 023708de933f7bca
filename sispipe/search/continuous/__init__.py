"""Local searches over reliabilities and relaxed unit counts."""
