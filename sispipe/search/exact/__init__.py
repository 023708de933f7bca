"""The complete searches, which prove their optimum. Each structure has its own, on one branch and bound."""
