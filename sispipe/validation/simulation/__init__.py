"""The check by Monte Carlo simulation."""
