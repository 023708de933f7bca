"""K-out-of-N voting over channels that are independent but for a common-cause shock."""

from dataclasses import dataclass

import numpy as np

from sispipe.analysis.batch import Floats, Mask, StageBatch


def either(first: Floats, second: Floats) -> Floats:
    """The probability of one or both of two independent events, without cancellation."""
    return first + (1 - first) * second


def hazard(probability: Floats) -> Floats:
    """-ln(1 - p), which adds up in series. Certain failure maps to a finite value that maps back to one."""
    with np.errstate(divide="ignore"):
        return np.minimum(-np.log1p(-np.minimum(probability, 1.0)), 750.0)


def shock_rate(channel_rates: Floats, present: Mask, beta: float) -> Floats:
    """Beta times the geometric mean of the channels' rates, capped at the smallest. Channels are on axis 1."""
    if beta == 0:
        return np.zeros_like(channel_rates[:, 0])
    present = present.reshape(present.shape + (1,) * (channel_rates.ndim - 2))
    with np.errstate(divide="ignore"):
        mean_log = np.log(np.where(present, channel_rates, 1.0)).sum(axis=1) / present.sum(axis=1)
    return np.minimum(beta * np.exp(mean_log), np.where(present, channel_rates, np.inf).min(axis=1))


def dangerous_shock_rate(channel_rates: Floats, batch: StageBatch, beta: float) -> Floats:
    """As `shock_rate`, but zero for NooN, where sharing failures would earn credit."""
    rate = shock_rate(channel_rates, batch.present, beta)
    rate[batch.unit_counts == batch.vote] = 0.0
    return rate


def add_channel(by_working: Floats, up: Floats, down: Floats) -> Floats:
    """Update probabilities by the number of working channels (axis 0); what passes the last entry is dropped."""
    updated = by_working * down
    updated[1:] += by_working[:-1] * up
    return updated


@dataclass(frozen=True)
class ChannelStates:
    """The chances of being down at a set of instants."""

    own: Floats  # by row, channel and instant; one for an absent channel
    shock: Floats  # by row and instant

    def stage_down(self, vote: int) -> Floats:
        """The probability that fewer than `vote` channels work, by row and instant."""
        by_working = np.zeros((vote, *self.shock.shape))
        by_working[0] = 1.0
        for down in self.own.swapaxes(0, 1):
            by_working = add_channel(by_working, 1 - down, down)
        return either(self.shock, by_working.sum(axis=0))
