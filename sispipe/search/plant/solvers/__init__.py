"""Methods for the integer program that a plant poses. They know nothing of stages or failures."""
