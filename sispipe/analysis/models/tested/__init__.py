"""What the models with tests and repairs are built from."""
