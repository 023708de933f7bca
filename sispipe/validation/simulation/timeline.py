"""The outages of many missions, put in order of time."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sispipe.validation.arrays import Floats, Integers
from sispipe.validation.hardware.records import Hardware
from sispipe.validation.simulation.outages import Outages
from sispipe.validation.structures.structure import ChannelStates


@dataclass(frozen=True)
class Timeline:
    """It holds each instant at which an outage starts or ends, mission after mission, with the state from then on.

    Every outage ends by the end of its mission, so each mission's last state is the next one's first: all is up.
    """

    mission: Integers
    hours: Floats
    failed: ChannelStates
    counted: ChannelStates  # failed in a way that makes the PFH count a loss


def timeline_of(outages: Sequence[Outages], stages: Hardware) -> Timeline:
    sizes = [len(part.mission) for part in outages]
    mission = np.concatenate([part.mission for part in outages] * 2)
    hours = np.concatenate([part.start_hours for part in outages] + [part.end_hours for part in outages])
    order = np.lexsort((hours, mission))
    mission, hours = mission[order], hours[order]

    def by_event(values: Sequence[int]) -> Integers:
        return np.tile(np.repeat(values, sizes), 2)[order]

    # One row for each channel of each stage, with +1 where an outage starts and -1 where it ends.
    channel_counts = [len(stage.channels) for stage in stages.values()]
    first_rows = dict(zip(stages, np.cumsum([0, *channel_counts]).tolist(), strict=False))
    changes = np.zeros((sum(channel_counts), len(order)), dtype=np.int16)
    rows = by_event([first_rows[part.stage] + part.place for part in outages])
    changes[rows, np.arange(len(order))] = np.where(order < sum(sizes), 1, -1)
    # A shock is several events at one instant, and the state counts only after the last of them.
    is_last = np.append((hours[1:] != hours[:-1]) | (mission[1:] != mission[:-1]), True)[: len(order)]

    def states(changes: np.ndarray) -> ChannelStates:
        is_down = np.cumsum(changes, axis=1, dtype=np.int16)[:, is_last] > 0
        return {name: is_down[row : row + len(stages[name].channels)] for name, row in first_rows.items()}

    counted_changes = changes * by_event([part.is_counted for part in outages])
    return Timeline(mission[is_last], hours[is_last], states(changes), states(counted_changes))
