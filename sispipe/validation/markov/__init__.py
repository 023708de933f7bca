"""The check by Markov chains."""
