"""The mission cut at every test into phases, and the instants at which the chains are read."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from sispipe.validation.channels import StageHardware
from sispipe.validation.markov.chain import Floats

NO_TEST, PARTIAL_TEST, PROOF_TEST = 0, 1, 2

_BOOLE = np.array([7.0, 32.0, 12.0, 32.0, 7.0]) * 2 / 45  # on four equal steps
_COARSEST = 5  # no step is longer than a phase / 2**5
_FINEST = 17
_DECIMALS = 7  # of an hour: instants closer than that are one


def tests_of(plant: StageHardware, mission_hours: float) -> dict[float, int]:
    """Each test before the end of the mission, by its time in hours, in order."""
    assert plant.proof_test_hours is not None
    tests = {}
    for proof in range(math.ceil(mission_hours / plant.proof_test_hours)):
        start = proof * plant.proof_test_hours
        partials = math.ceil(plant.proof_test_hours / (plant.partial_test_hours or math.inf) - 1e-9)
        tests[round(start, _DECIMALS)] = PROOF_TEST
        tests |= {
            round(start + count * (plant.partial_test_hours or 0), _DECIMALS): PARTIAL_TEST
            for count in range(1, partials)
        }
    return {hours: kind for hours, kind in tests.items() if 0 < hours < round(mission_hours, _DECIMALS)}


@dataclass(frozen=True)
class Mesh:
    """Each phase is read at the same fractions of its length, closer together at its start, where repairs end."""

    mission_hours: float
    starts: Floats
    lengths: Floats
    halvings: int  # the first step is a phase / 2**halvings
    rungs: tuple[int, ...]  # step k is 2**rungs[k] times the first
    hours: Floats  # by phase and instant, flattened
    weights: Floats  # they add up to one

    @classmethod
    def of(cls, plants: Iterable[StageHardware], mission_hours: float) -> "Mesh":
        plants = list(plants)
        starts = np.array(sorted({0.0}.union(*(tests_of(plant, mission_hours) for plant in plants))))
        lengths = np.diff(starts, append=mission_hours).round(_DECIMALS - 1).astype(float)
        fastest_per_hour = max(_fastest_per_hour(plant) for plant in plants)
        halvings = min(max(math.ceil(math.log2(2 * fastest_per_hour * lengths.max() + 1)), _COARSEST), _FINEST)
        rungs, position = [0] * 4, 4
        while position < 2**halvings:
            rungs += [min(int(math.log2(position // 4)), halvings - _COARSEST)] * 4
            position += 4 * 2 ** rungs[-1]
        steps = 2.0 ** (np.array(rungs) - halvings)
        shares = np.zeros(len(steps) + 1)
        for first in range(0, len(steps), 4):
            shares[first : first + 5] += _BOOLE * steps[first]
        hours = starts[:, None] + np.outer(lengths, np.append(0.0, np.cumsum(steps)))
        weights = np.outer(lengths / lengths.sum(), shares).ravel()
        return cls(mission_hours, starts, lengths, halvings, tuple(rungs), hours.ravel(), weights)


def _fastest_per_hour(plant: StageHardware) -> float:
    by_shocks = sum(shock.failures.undetected_per_hour for shock in plant.shocks)
    return sum(
        max(
            channel.failures.undetected_per_hour + by_shocks,
            *(1 / hours for hours in (channel.mttr_hours, channel.mrt_hours) if hours),
            0.0,
        )
        for channel in plant.channels
    )
