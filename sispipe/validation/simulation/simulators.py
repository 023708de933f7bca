"""Many missions are simulated at once. In the long run, a mission is one pass through the calendar's windows."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from sispipe.domain.calendar import Calendar
from sispipe.domain.deadline import Deadline
from sispipe.validation.arrays import Bools, Floats, Integers
from sispipe.validation.hardware.records import Failures, StageHardware
from sispipe.validation.simulation.bypasses import BypassPattern, bypass_patterns
from sispipe.validation.simulation.outages import OutageDraw
from sispipe.validation.simulation.timeline import Timeline, timeline_of
from sispipe.validation.structures.structure import ChannelStates, Structure

_CELLS_PER_BATCH = 4_000_000  # channels times instants, which bounds the memory
_OTHER_CELLS_PER_INSTANT = 8  # its time, its mission and the like
_MOST_MISSIONS_PER_BATCH = 500_000


@dataclass(frozen=True)
class Missions:
    """Each array has one entry for each mission."""

    pfd: Floats  # the share of the time that the function is down; without tests, whether it is down at the end
    events: Floats  # the losses, or one if a failure put the function down only together with a later bypass
    losses: Floats  # of the function
    counted_losses: Floats  # of its blocks, as the PFH counts them


class Simulator(ABC):
    def __init__(self, structure: Structure, calendar: Calendar, seed: int) -> None:
        self._structure, self.hours = structure, calendar.total_hours
        self._random = np.random.default_rng(seed)

    @abstractmethod
    def simulate(self, missions: int, deadline: Deadline) -> Missions: ...

    @abstractmethod
    def _instants_per_mission(self) -> float:
        """Return at how many instants the state of an average mission is looked at."""

    @property
    def batch_size(self) -> int:
        channel_count = sum(len(stage.channels) for stage in self._structure.stages.values())
        cells = (channel_count + _OTHER_CELLS_PER_INSTANT) * self._instants_per_mission()
        return int(np.clip(_CELLS_PER_BATCH // cells, 1, _MOST_MISSIONS_PER_BATCH))


class MissionSimulator(Simulator):
    """Nothing is repaired, so only the end of the mission matters."""

    def simulate(self, missions: int, deadline: Deadline) -> Missions:
        channels = {name: self._channels_down(stage, missions) for name, stage in self._structure.stages.items()}
        down = self._structure.is_down(channels).astype(float)
        return Missions(down, down, down, down)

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
        return self._random.standard_exponential(missions) < failures.per_hour * self.hours


class TestedSimulator(Simulator):
    """Failures, tests and repairs become outages on each channel's timeline.

    The bypasses are the same in every mission, so they are not drawn but laid over the timeline.
    """

    def __init__(self, structure: Structure, calendar: Calendar, seed: int) -> None:
        super().__init__(structure, calendar, seed)
        self._draw = OutageDraw(structure.stages, calendar, self._random)
        self._patterns = bypass_patterns(structure.stages, calendar)

    def simulate(self, missions: int, deadline: Deadline) -> Missions:
        timeline = timeline_of(list(self._draw.outages(missions)), self._structure.stages)
        planned_hours, by_instant = 0.0, np.zeros((3, len(timeline.hours)))
        for pattern in self._patterns:
            deadline.check()
            if self._structure.is_down(pattern.bypassed)[0]:
                planned_hours += pattern.total_hours
            else:
                by_instant[0] += self._down_hours(timeline, pattern)
            instants = np.flatnonzero(pattern.holds_at(timeline.hours))
            by_instant[1:, instants] = self._losses(timeline, instants, pattern.bypassed)
        down_hours, losses, counted = (np.bincount(timeline.mission, values, missions) for values in by_instant)
        pfd = (planned_hours + down_hours) / self.hours
        return Missions(pfd, np.maximum(losses, down_hours > 0), losses.astype(float), counted.astype(float))

    def _down_hours(self, timeline: Timeline, pattern: BypassPattern) -> Floats:
        """Return the hours down from each instant to the next, counting only those in which the pattern holds."""
        hours = np.diff(pattern.hours_until(timeline.hours), append=0.0).clip(0)
        instants = np.flatnonzero(hours)
        hours[instants] *= self._structure.is_down(_states_at(timeline.failed, instants, pattern.bypassed))
        return hours

    def _losses(self, timeline: Timeline, instants: Integers, bypassed: ChannelStates) -> tuple[Bools, Integers]:
        """Return, for each instant, whether the function is lost and how many losses of blocks the PFH counts."""
        was_down, is_down = np.zeros((2, len(instants)), dtype=bool)
        counted_losses = np.zeros(len(instants), dtype=np.int64)
        for block in self._structure.blocks:
            in_force = block.bypasses_in_force(bypassed)
            before, after = (_states_at(timeline.failed, at, in_force) for at in (instants - 1, instants))
            block_was_down, block_is_down = block.is_down(before), block.is_down(after)
            counted = _states_at(timeline.counted, instants, in_force)
            counted_losses += ~block_was_down & block_is_down & block.is_counted(after, counted)
            was_down, is_down = was_down | block_was_down, is_down | block_is_down
        return ~was_down & is_down, counted_losses

    def _instants_per_mission(self) -> float:
        outages = sum(
            len(places) * (failures.per_hour * self._draw.drawn_hours + min(failures.initial_hazard, 1))
            for stage in self._structure.stages.values()
            for places, failures in stage.causes
        )
        return 2 * outages + 0.1  # a mission without any failure takes some room too


def _states_at(failed: ChannelStates, instants: Integers, bypassed: ChannelStates) -> ChannelStates:
    """Return which channels are down, of the stages that `bypassed` names."""
    return {name: failed[name].take(instants, axis=1) | bypassed[name] for name in bypassed}
