"""What the searches need to know of each failure model. Its figures come from `analysis`."""

from collections.abc import Mapping
from dataclasses import dataclass

from sispipe.domain.system.stage import MAX_CHANNELS, MAX_UNITS


@dataclass(frozen=True)
class ModelTraits:
    max_units: int  # in one stage
    adds_pfds: bool = False  # the PFDs of stages in series are summed; otherwise their chances of working multiply
    has_time_grid: bool = True
    takes_fractional_counts: bool = False  # of units, in a plain parallel stage


MODEL_TRAITS: Mapping[str, ModelTraits] = {
    "mission": ModelTraits(MAX_UNITS, takes_fractional_counts=True),
    "average": ModelTraits(MAX_CHANNELS),
    "iec61508": ModelTraits(MAX_CHANNELS, adds_pfds=True, has_time_grid=False),
}
