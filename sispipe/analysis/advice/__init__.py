"""What is said about a chosen design beside its figures."""
