"""The calendar cut at every test, bypass and renewal into phases, and the instants at which the chains are read."""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field

import numpy as np

from sispipe.domain.calendar import Calendar
from sispipe.validation.arrays import Bools, Floats
from sispipe.validation.hardware.records import StageHardware
from sispipe.validation.hardware.schedule import DECIMALS, Schedule
from sispipe.validation.remembering import remembered

_BOOLE_WEIGHTS = np.array([7.0, 32.0, 12.0, 32.0, 7.0]) * 2 / 45  # of Boole's rule, which integrates four equal steps
_FEWEST_HALVINGS = 5  # no step is longer than a phase / 2**5
_MOST_HALVINGS = 17
_INSTANTS_PER_PIECE = 1000


@dataclass(frozen=True)
class Mesh:
    """Each phase is read at the same fractions of its length, closer together at its start, where repairs end."""

    calendar: Calendar
    halvings: int  # the first step is a phase / 2**halvings
    start_hours: tuple[float, ...]  # by phase
    # The rest follows from the fields above.
    length_hours: Floats = field(compare=False)
    doublings: tuple[int, ...] = field(compare=False)  # step k is 2**doublings[k] times the first
    fractions: Floats = field(compare=False)  # of a phase, from 0 to 1
    weights: Floats = field(compare=False)  # by phase and instant, flattened as every trace is; they add up to one

    @property
    def hours(self) -> Floats:
        return (np.array(self.start_hours)[:, None] + np.outer(self.length_hours, self.fractions)).ravel()

    @property
    def middle_hours(self) -> Floats:
        return np.array(self.start_hours) + self.length_hours / 2

    @property
    def pieces(self) -> list[slice]:
        """A piece is the instants of some whole phases."""
        size = _INSTANTS_PER_PIECE // len(self.fractions) * len(self.fractions)
        return [slice(start, min(start + size, len(self.weights))) for start in range(0, len(self.weights), size)]

    def phases_in(self, piece: slice) -> Iterator[tuple[slice, Floats]]:
        """Return where the instants of each phase stand within the piece, and their hours."""
        count = len(self.fractions)
        for index, phase in enumerate(range(piece.start // count, piece.stop // count)):
            hours = self.start_hours[phase] + self.length_hours[phase] * self.fractions
            yield slice(index * count, (index + 1) * count), hours

    def bypassed(self, stage: StageHardware) -> Bools:
        """Return whether each channel is bypassed, by channel and instant."""
        return np.repeat(stage.bypassed(self.middle_hours), len(self.fractions), axis=1)

    def mean(self, values: Floats) -> float:
        return float(self.weights @ values)


def mesh_of(stages: Collection[StageHardware], calendar: Calendar) -> Mesh:
    schedules = frozenset(channel.schedule for stage in stages for channel in stage.channels)
    most_moves = max(map(_fastest_per_hour, stages)) * float(_phases(schedules, calendar)[1].max())
    halvings = min(max(math.ceil(math.log2(2 * most_moves + 1)), _FEWEST_HALVINGS), _MOST_HALVINGS)
    return _mesh(schedules, calendar, halvings)


@remembered(lambda phases: phases.nbytes)
def _phases(schedules: frozenset[Schedule], calendar: Calendar) -> Floats:
    """Return the phases' starts and lengths. These are rounded, so that phases of one length share their matrices.

    The hours between two stretches are left out. What a chain carries over them is forgotten before the next window.
    """
    edges = ([*schedule.upkeep(calendar), *schedule.bypass_edges(calendar)] for schedule in schedules)
    bounds = np.array([[round(hours, DECIMALS) for hours in stretch] for stretch in calendar.stretches])
    windows = (
        round(hours + length, DECIMALS)
        for hours in calendar.start_hours.tolist()
        for length in (0, calendar.window_hours)
    )
    cuts = np.array(sorted({*bounds.ravel().tolist(), *windows}.union(*edges)))
    is_in_stretch = np.searchsorted(bounds.ravel(), cuts[:-1], side="right") % 2 == 1
    return np.array([cuts[:-1], np.diff(cuts).round(DECIMALS - 1).clip(10.0**-DECIMALS)])[:, is_in_stretch]


@remembered(lambda mesh: mesh.weights.nbytes)
def _mesh(schedules: frozenset[Schedule], calendar: Calendar, halvings: int) -> Mesh:
    starts, lengths = _phases(schedules, calendar)
    doublings = _doublings(halvings)
    steps = 2.0 ** (np.array(doublings) - halvings)
    fractions = np.append(0.0, np.cumsum(steps))
    counted = lengths * calendar.counts(starts + lengths / 2)
    weights = np.outer(counted / counted.sum(), _weights_in_phase(steps)).ravel()
    return Mesh(calendar, halvings, tuple(starts.tolist()), lengths, doublings, fractions, weights)


def _doublings(halvings: int) -> tuple[int, ...]:
    """Steps come in fours. Each four is as long as all before it together, until the steps reach their longest."""
    doublings, position = [0] * 4, 4
    while position < 2**halvings:
        doublings += [min(int(math.log2(position // 4)), halvings - _FEWEST_HALVINGS)] * 4
        position += 4 * 2 ** doublings[-1]
    return tuple(doublings)


def _weights_in_phase(steps: Floats) -> Floats:
    weights = np.zeros(len(steps) + 1)
    for first in range(0, len(steps), 4):
        weights[first : first + 5] += _BOOLE_WEIGHTS * steps[first]
    return weights


def _fastest_per_hour(stage: StageHardware) -> float:
    """Return about the highest rate at which the stage's chain leaves a state."""
    by_shocks = sum(shock.failures.undetected_per_hour for shock in stage.shocks)
    total = 0.0
    for channel in stage.channels:
        repair_rates = [1 / hours for hours in (channel.mttr_hours, channel.mrt_hours) if hours]
        total += max([channel.failures.undetected_per_hour + by_shocks, *repair_rates])
    return total
