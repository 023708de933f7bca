"""What the chains give for a function, under any model."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import reduce

import numpy as np

from sispipe.domain.results.validation import PfdCurve
from sispipe.validation.arrays import Floats
from sispipe.validation.hardware.records import StageHardware
from sispipe.validation.structures.traces import Chains

_CURVE_DIGITS = 5


@dataclass(frozen=True)
class Solution:
    pfd_avg: float
    pfh: float | None
    hazard: float  # -ln of the probability of no loss of the function over the mission
    stage_hazards: dict[str, float]
    draw_curve: Callable[[], PfdCurve]
    notes: tuple[str, ...] = ()  # on the figures
    state_notes: tuple[str, ...] = ()  # on the stage-level states


@dataclass(frozen=True)
class Course:
    """A course holds the chains of some stages, read at the same instants."""

    chains: Chains
    down: Callable[[StageHardware], Floats]  # the chance by instant, bypasses included
    weights: Floats  # of the instants in the model's figure


def any_down(chances: Iterable[Floats]) -> Floats:
    """Return the chance that any independent block is down, with no subtraction from one, which would lose digits."""
    return reduce(lambda so_far, chance: chance + (1 - chance) * so_far, chances)


def curve_of(hours: Floats, pfd: Floats) -> PfdCurve:
    return PfdCurve(tuple(np.round(hours, 2).tolist()), tuple(float(f"{value:.{_CURVE_DIGITS}g}") for value in pfd))
