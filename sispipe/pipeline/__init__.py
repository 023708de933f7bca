"""A run from start to end."""

from sispipe.pipeline.steps import run_study, solve

__all__ = ["run_study", "solve"]
