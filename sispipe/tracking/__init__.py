"""All of MLflow: the store, what a run logs, and the UI."""
