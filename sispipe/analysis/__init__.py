"""The figures of a design: failure probabilities, trips, costs and integrity limits."""
