"""The probabilities over time that the Markov chains give to a block, and that it gives back."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from sispipe.domain.deadline import Deadline
from sispipe.validation.arrays import Bools, Floats
from sispipe.validation.hardware.records import Places, StageHardware


@dataclass(frozen=True)
class Trace:
    """A trace holds the figures of a channel, a stage or a block, by instant.

    A loss is a failure that puts it down. The PFH counts every loss but those that shut the process down, which under
    `on_detected: shutdown` are the losses to detected failures alone, with no bypass among their causes.
    """

    down: Floats
    counted_down: Floats  # down in a way that the PFH counts
    losses_per_hour: Floats
    counted_losses_per_hour: Floats
    hazard: float | None = None  # -ln of the probability of no loss over the mission; None: no chain gives it

    def held_down(self, is_held: Bools) -> "Trace":
        """While a bypass holds it down, no failure can put it down."""
        losses, counted_losses = self.losses_per_hour * ~is_held, self.counted_losses_per_hour * ~is_held
        down, counted_down = (np.where(is_held, 1.0, chance) for chance in (self.down, self.counted_down))
        return Trace(down, counted_down, losses, counted_losses)

    def uncounted_chance(self, piece: slice) -> Floats:
        """Return the chance that it is down, given that it has no failure that counts."""
        down, counted = self.down[piece], self.counted_down[piece]
        return np.clip((down - counted) / np.maximum(1 - counted, 1e-12), 0.0, 1.0)


class Chains(Protocol):
    """These are the stages' chains under one model, all read at the same instants."""

    deadline: Deadline

    @property
    def pieces(self) -> Sequence[slice]:
        """A piece is a run of instants that is short enough for `down_sets`."""

    def trace(self, stage: StageHardware) -> Trace:
        """It includes the bypasses of a redundant stage. That of a NooN stage is as if there were none."""

    def down_sets(self, stage: StageHardware, piece: slice) -> tuple[Floats, Floats]:
        """Return the probability that just these channels have failed, by set of channels as a bit mask and by instant.

        It comes in two parts: with a failure that makes the PFH count a loss, and without one.
        """


def mask_of(places: Iterable[int]) -> int:
    return sum(1 << place for place in places)


def loss_rates(stage: StageHardware, is_down: Bools) -> tuple[Floats, Floats]:
    """Return, by down set, the rate of all the failures that would complete a loss, and of those that always count."""
    masks = np.arange(len(is_down))
    any_loss, undetected_loss = np.zeros((2, len(masks)))
    for places, failures in stage.causes:
        completes = ~is_down & is_down[masks | mask_of(places)]
        any_loss += completes * failures.per_hour
        undetected_loss += completes * failures.undetected_per_hour
    return any_loss, any_loss if stage.counts_detected else undetected_loss


def none_down(channel_count: int, instant_count: int) -> Floats:
    down_sets = np.zeros((2**channel_count, instant_count))
    down_sets[0] = 1.0
    return down_sets


def with_outage(down_sets: Floats, places: Places, chance: Floats) -> Floats:
    """Return the down sets once these channels are also down, all together, with an independent chance."""
    channel_count = len(down_sets).bit_length() - 1
    by_channel = down_sets.reshape((2,) * channel_count + down_sets.shape[1:])  # the last channel has the first axis
    axes = tuple(channel_count - 1 - place for place in places)
    all_down = tuple(1 if axis in axes else slice(None) for axis in range(channel_count))
    result = by_channel * (1 - chance)
    result[all_down] += by_channel.sum(axis=axes) * chance
    return result.reshape(down_sets.shape)


def with_bypasses(down_sets: Floats, bypassed: Bools) -> Floats:
    """Return the down sets with the bypassed channels down too. `bypassed` is by channel and instant."""
    for place in np.flatnonzero(bypassed.any(axis=1)).tolist():
        down_sets = with_outage(down_sets, frozenset({place}), bypassed[place].astype(float))
    return down_sets
