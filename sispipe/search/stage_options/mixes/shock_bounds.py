"""Bounds on common cause and on coinciding failures, where each channel's rate is only known to lie in a range.

With the rates sorted, the worst first, the j worst channels fail together at G(j) = min(beta x geometric mean of the j
worst, the j-th worst). Two things follow:

- The shocks that strike at least j channels add up to G(j), which rises with beta and with every rate.
- The shocks that strike the j-th worst channel add up to G(max(j, 2)). Of its rate x that is a share of at most
  beta (worst / x) ** ((N - 1) / N), and the rest is its own.

Arrays are by channel, and then by box.
"""

from dataclasses import dataclass

import numpy as np

from sispipe.analysis.batch import Floats


@dataclass(frozen=True)
class RateRanges:
    """Each channel's rate of one kind of failure lies between `low` and `high`."""

    low: Floats
    high: Floats
    low_beta: Floats  # by box
    high_beta: Floats

    def least_together(self, channels: int) -> Floats:
        """Return the rate of the shocks that strike at least so many channels."""
        channels = max(channels, 2)
        if channels > len(self.low):
            return np.zeros(self.low.shape[1])
        worst = np.sort(self.low, axis=0)[-channels:]
        return np.minimum(self.low_beta * (worst ** (1 / channels)).prod(axis=0), worst[0])

    def most_together(self) -> Floats:
        return self.high_beta * self.high.max(axis=0)

    def most_shared(self) -> Floats:
        """Return the share of each channel's rate that shocks take."""
        channels = len(self.low)
        if channels == 1:
            return np.zeros(self.low.shape)
        spread = self.high.max(axis=0) / np.maximum(self.low, 1e-100)
        return np.minimum(self.high_beta * np.maximum(spread, 1.0) ** (1 - 1 / channels), 1.0)

    def least_coincidences(self, rate_times_mttr: Floats, needed: int) -> Floats:
        """Return how often so many channels come to be failed at once, leaving out shocks that fail too few."""
        own = 1 - self.most_shared()
        by_parts = self.least_together(needed) + rates_times_products(own * self.low, own * rate_times_mttr, needed - 1)
        return by_parts if needed > 1 else np.maximum(by_parts, self._least_failures())

    def _least_failures(self) -> Floats:
        """All failures come at the sum of the rates less G(2) + ... + G(N), and never slower than the worst rate.

        With arithmetic means for the geometric ones that is linear in the sorted rates, and rises with each unless
        beta is so high that the weight of the worst is negative.
        """
        worst_first = np.sort(self.low, axis=0)[::-1]
        sizes = np.arange(1, len(worst_first) + 1)
        means = np.cumsum(worst_first, axis=0) / sizes[:, None]
        linear = worst_first.sum(axis=0) - self.high_beta * means[1:].sum(axis=0)
        return np.maximum(worst_first[0], linear * (self.high_beta * (1 / sizes[1:]).sum() <= 1))


def products(factors: Floats, size: int) -> Floats:
    """Return the sum, over all sets of so many channels, of the product of their factors."""
    by_size = [np.ones(factors.shape[1:]), *np.zeros((size, *factors.shape[1:]))]
    for done, factor in enumerate(factors):
        for count in range(min(done + 1, size), max(size - len(factors) + done, 0), -1):
            by_size[count] += by_size[count - 1] * factor
    return by_size[size]


def rates_times_products(rates: Floats, factors: Floats, size: int) -> Floats:
    """Return the sum, over the channels, of each one's rate times the `products` of so many others."""
    terms = [rate * products(np.delete(factors, channel, axis=0), size) for channel, rate in enumerate(rates)]
    return np.sum(terms, axis=0)
