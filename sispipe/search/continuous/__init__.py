"""The optimizers that treat unit counts as real numbers."""
