"""The probabilities over the mission that the Markov chains give to a block, and that it gives back."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from sispipe.domain.deadline import Deadline
from sispipe.validation.arrays import Floats
from sispipe.validation.hardware.records import Places, StageHardware


@dataclass(frozen=True)
class Trace:
    """Of a channel, a stage or a block, by instant. What is counted is what the PFH counts."""

    down: Floats
    counted_down: Floats  # without being down by detected failures alone
    losses_per_hour: Floats
    counted_losses_per_hour: Floats  # without the losses to detected failures alone
    hazard: float | None = None  # -ln of the probability of no loss over the mission; None: no chain gives it


class Chains(Protocol):
    """The stages' chains under one model, all read at the same instants."""

    deadline: Deadline

    @property
    def pieces(self) -> Sequence[slice]:
        """The instants, in runs that are short enough for `down_sets`."""

    def trace(self, stage: StageHardware) -> Trace: ...

    def down_sets(self, stage: StageHardware, piece: slice) -> Floats:
        """By set of channels, as a bit mask, and by instant: the probability that just these channels are down."""


def mask_of(places: Iterable[int]) -> int:
    return sum(1 << place for place in places)


def none_down(channel_count: int, instant_count: int) -> Floats:
    down_sets = np.zeros((2**channel_count, instant_count))
    down_sets[0] = 1.0
    return down_sets


def with_outage(down_sets: Floats, places: Places, chance: Floats | float) -> Floats:
    """The down sets once these channels are also down, all together, with an independent chance."""
    channel_count = len(down_sets).bit_length() - 1
    by_channel = down_sets.reshape((2,) * channel_count + down_sets.shape[1:])  # the last channel has the first axis
    axes = tuple(channel_count - 1 - place for place in places)
    all_down = tuple(1 if axis in axes else slice(None) for axis in range(channel_count))
    result = by_channel * (1 - chance)
    result[all_down] += by_channel.sum(axis=axes) * chance
    return result.reshape(down_sets.shape)
