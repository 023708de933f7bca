"""From config and catalog files to a checked, frozen Study. All unit conversion happens here."""

from sispipe.study.config.composition.composer import compose
from sispipe.study.loading import load_study, study_from_sources

__all__ = ["compose", "load_study", "study_from_sources"]
