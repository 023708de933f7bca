"""The ways to build each stage, with their figures."""
