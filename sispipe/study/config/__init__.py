"""From Hydra and study files to checked plain data."""
