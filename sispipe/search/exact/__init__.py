"""The complete searches, which prove their optimum."""
