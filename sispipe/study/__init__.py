"""From config and catalog files to a checked, frozen Study. All unit conversion happens here."""

from sispipe.study.config.composition import compose_layers
from sispipe.study.loading import load_study, study_from_layers

__all__ = ["compose_layers", "load_study", "study_from_layers"]
