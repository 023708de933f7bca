"""The chains of the mission model. Each unit and each shock has one of two states, and they are independent."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from sispipe.domain.deadline import Deadline
from sispipe.domain.study import Model
from sispipe.validation.arrays import Floats
from sispipe.validation.hardware.records import Places, StageHardware, hazard_of
from sispipe.validation.markov.chain import transition_ladder
from sispipe.validation.markov.solution import Course, Solution, any_down, curve_of
from sispipe.validation.structures.structure import Structure
from sispipe.validation.structures.traces import Trace, none_down, with_outage

_STEPS = 32
_INSTANTS = _STEPS + 1


class _Cause(NamedTuple):
    """A cause is a unit's own failure or a shock, with its chances by instant."""

    places: Places
    up: Floats
    down: Floats


def solve_mission(structure: Structure, model: Model, deadline: Deadline) -> Solution:
    """The figure is the probability of being down at the end, which is that of any loss, as nothing is repaired."""
    mission_hours = model.mission_hours
    chains = _MissionChains(mission_hours, deadline)
    down = any_down(block.trace(chains, {}).down for block in structure.blocks)
    pfd = min(float(down[-1]), 1.0)
    return Solution(
        pfd_avg=pfd,
        pfh=None,
        hazard=hazard_of(pfd),
        stage_hazards={
            name: hazard_of(float(chains.trace(stage).down[-1])) for name, stage in structure.stages.items()
        },
        draw_curve=lambda: curve_of(np.linspace(0, mission_hours, _INSTANTS), down),
    )


def follow_mission(stages: Sequence[StageHardware], model: Model, deadline: Deadline) -> Course:
    """Only the end of the mission counts."""
    chains = _MissionChains(model.mission_hours, deadline)
    return Course(chains, lambda stage: chains.trace(stage).down, np.eye(_INSTANTS)[-1])


class _MissionChains:
    pieces = (slice(0, _INSTANTS),)

    def __init__(self, mission_hours: float, deadline: Deadline) -> None:
        self.deadline = deadline
        self._up_and_down = cache(lambda rate_per_hour: _up_and_down(rate_per_hour, mission_hours))
        self._traces: dict[StageHardware, Trace] = {}

    def trace(self, stage: StageHardware) -> Trace:
        """No figure of this model needs the frequency of losses, so it is left at zero."""
        if stage not in self._traces:
            down = _too_many_down(self._causes(stage), stage.tolerated)
            self._traces[stage] = Trace(down, down, np.zeros(_INSTANTS), np.zeros(_INSTANTS))
        return self._traces[stage]

    def down_sets(self, stage: StageHardware, piece: slice) -> tuple[Floats, Floats]:
        down_sets = none_down(len(stage.channels), _INSTANTS)
        for cause in self._causes(stage):
            down_sets = with_outage(down_sets, cause.places, cause.down)
        return down_sets, np.zeros_like(down_sets)

    def _causes(self, stage: StageHardware) -> list[_Cause]:
        self.deadline.check()
        return [_Cause(places, *self._up_and_down(failures.per_hour)) for places, failures in stage.causes]


def _up_and_down(rate_per_hour: float, mission_hours: float) -> tuple[Floats, Floats]:
    rates = np.array([[0.0, rate_per_hour], [0.0, 0.0]])
    step = transition_ladder(rates, mission_hours / _STEPS, 0)[-1]
    chances = [np.array([1.0, 0.0])]
    for _ in range(_STEPS):
        chances.append(chances[-1] @ step)
    up, down = np.array(chances).T
    return up, down


def _too_many_down(causes: Sequence[_Cause], tolerated: int) -> Floats:
    """A stage may have a hundred units here, so the down units are counted for each set that shocks may strike."""
    own = [cause for cause in causes if len(cause.places) == 1]
    lost = np.zeros(_INSTANTS)
    for struck, chance in _struck_sets([cause for cause in causes if len(cause.places) > 1]).items():
        by_count = np.zeros((tolerated + 2, _INSTANTS))  # the last count stands for any higher one too
        by_count[min(len(struck), tolerated + 1)] = chance
        for unit in (unit for unit in own if not unit.places <= struck):
            failing, by_count = by_count * unit.down, by_count * unit.up
            by_count[1:] += failing[:-1]
            by_count[-1] += failing[-1]
        lost += by_count[-1]
    return lost


def _struck_sets(shocks: Sequence[_Cause]) -> dict[Places, Floats]:
    """Return the chance of each set of units that the shocks may have failed. As they are nested, there are few."""
    chances: dict[Places, Floats] = {frozenset(): np.ones(_INSTANTS)}
    for shock in shocks:
        before, chances = chances, defaultdict(lambda: np.zeros(_INSTANTS))
        for struck, chance in before.items():
            chances[struck] += chance * shock.up
            chances[struck | shock.places] += chance * shock.down
    return chances
