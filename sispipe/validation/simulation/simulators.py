"""Simulates many missions at once, under the mission model or under the models with tests."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from sispipe.validation.arrays import Bools, Floats
from sispipe.validation.hardware.records import Failures, StageHardware
from sispipe.validation.simulation.outages import OutageDraw
from sispipe.validation.simulation.timeline import timeline_of
from sispipe.validation.structures.structure import Structure

_CELLS_PER_BATCH = 4_000_000  # channels times instants, which bounds the memory
_OTHER_CELLS_PER_INSTANT = 8  # its time, its mission and the like
_MOST_MISSIONS_PER_BATCH = 500_000


@dataclass(frozen=True)
class Missions:
    """By mission."""

    pfd: Floats  # the share of the time that the function is down; without tests, whether it is down at the end
    losses: Floats  # of the function
    counted_losses: Floats  # of its blocks, as the PFH counts them


class Simulator(ABC):
    def __init__(self, structure: Structure, mission_hours: float, seed: int) -> None:
        self._structure, self._mission_hours = structure, mission_hours
        self._random = np.random.default_rng(seed)

    @abstractmethod
    def simulate(self, missions: int) -> Missions: ...

    @abstractmethod
    def _instants_per_mission(self) -> float:
        """At how many instants the state of an average mission is looked at."""

    @property
    def batch_size(self) -> int:
        channel_count = sum(len(stage.channels) for stage in self._structure.stages.values())
        cells = (channel_count + _OTHER_CELLS_PER_INSTANT) * self._instants_per_mission()
        return int(np.clip(_CELLS_PER_BATCH // cells, 1, _MOST_MISSIONS_PER_BATCH))


class MissionSimulator(Simulator):
    """Nothing is repaired, so only the end of the mission matters."""

    def simulate(self, missions: int) -> Missions:
        channels = {name: self._channels_down(stage, missions) for name, stage in self._structure.stages.items()}
        down = self._structure.is_down(channels).astype(float)
        return Missions(down, down, down)

    def _instants_per_mission(self) -> float:
        return 1

    def _channels_down(self, stage: StageHardware, missions: int) -> Bools:
        down = np.zeros((len(stage.channels), missions), dtype=bool)
        for shock in stage.shocks:
            down[sorted(shock.places)] |= self._happen(shock.failures, missions)
        for place, channel in enumerate(stage.channels):
            down[place] |= self._happen(channel.failures, missions)
        return down

    def _happen(self, failures: Failures, missions: int) -> Bools:
        if failures.per_hour == 0:
            return np.zeros(missions, dtype=bool)
        return self._random.standard_exponential(missions) < failures.per_hour * self._mission_hours


class TestedSimulator(Simulator):
    """Failures, tests and repairs become outages on each channel's timeline."""

    def __init__(self, structure: Structure, mission_hours: float, seed: int) -> None:
        super().__init__(structure, mission_hours, seed)
        self._draw = OutageDraw(structure.stages, mission_hours, self._random)

    def simulate(self, missions: int) -> Missions:
        structure = self._structure
        timeline = timeline_of(list(self._draw.outages(missions)), structure.stages)
        down = structure.is_down(timeline.down)
        share = down * np.diff(timeline.hours, append=0.0).clip(0) / self._mission_hours
        counted = sum(
            _begins(block.is_down(timeline.down)) * block.is_counted(timeline.down, timeline.undetected)
            for block in structure.blocks
        )
        by_instant = share, _begins(down), counted
        return Missions(*(np.bincount(timeline.mission, values, missions).astype(float) for values in by_instant))

    def _instants_per_mission(self) -> float:
        outages = sum(
            len(places) * (failures.per_hour * self._mission_hours + min(failures.initial_hazard, 1))
            for stage in self._structure.stages.values()
            for places, failures in stage.causes
        )
        return 2 * outages + 0.1  # a mission without any failure takes some room too


def _begins(down: Bools) -> Floats:
    return np.diff(down, prepend=0.0).clip(0)
