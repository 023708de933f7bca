"""Common cause as nested shocks, which come at the expense of the channels' own rates.

With the channels sorted by rate, the worst first, the j worst fail together at the rate

    G(j) = min(beta x geometric mean of the j worst rates, the j-th worst rate)

so the shock that fails exactly those j has the rate G(j) - G(j + 1). For identical channels this is the beta factor.
Nesting keeps one good channel from hiding the common cause of the others. The stages of a subsystem share shocks in the
same way, each as one channel.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sispipe.analysis.batch import Floats, Indices, Mask, StageBatch
from sispipe.analysis.models.tested.rates import StageRates
from sispipe.analysis.models.voting import Vote
from sispipe.domain.system.stage import Stage


@dataclass(frozen=True)
class Shock:
    channels: Mask  # by row and channel
    rate: Floats  # by row; zero in a row that has no such shock

    def defeats_vote(self, voters: Vote) -> Mask:
        return self.channels.sum(axis=1) > voters.unit_counts - voters.vote


@dataclass(frozen=True)
class SplitRate:
    """It splits one kind of failure, given as a rate or a hazard, into the channels' own failures and shocks."""

    own: Floats  # by row and channel
    shocks: Sequence[Shock]


@dataclass(frozen=True)
class DangerousFailures:
    undetected: SplitRate
    detected: SplitRate
    constant: SplitRate  # the hazard of a constant PFD


@dataclass(frozen=True)
class Betas:
    """Each row has its betas. Those of dangerous failures are zero for NooN, where sharing would earn credit."""

    undetected: Floats
    detected: Floats
    safe: Floats

    @classmethod
    def of(cls, batch: StageBatch) -> "Betas":
        """A stage takes the highest of its own beta and its devices'."""
        return cls.among(batch, [batch.stage], np.maximum(batch.stage.beta, device_beta(batch)))

    @classmethod
    def among(cls, voters: Vote, stages: Sequence[Stage], beta: Floats) -> "Betas":
        """Apply the `beta_d` and the `beta_by_vote` of these stages, the least favourable where they differ."""
        vote, counts = voters.vote, voters.unit_counts
        beta_d = np.max([beta / 2 if stage.beta_d is None else 0 * beta + stage.beta_d for stage in stages], axis=0)
        is_redundant = counts > vote
        if all(stage.beta_by_vote == "none" for stage in stages):
            return cls(beta * is_redundant, beta_d * is_redundant, beta)

        def factor(needed: int, units: int) -> float:
            return max(stage.cautious_beta_factor(max(needed, 1), units) for stage in stages)

        # K of N channels must fail safe for a trip, as many as must fail to lose (N - K + 1)ooN.
        by_count = [(factor(vote, units), factor(units - vote + 1, units)) for units in range(counts.max() + 1)]
        dangerous, safe = np.array(by_count)[counts].T
        scaled = np.minimum([beta * dangerous, beta_d * dangerous, beta * safe], 1.0)
        return cls(scaled[0] * is_redundant, scaled[1] * is_redundant, scaled[2])


def device_beta(batch: StageBatch) -> Floats:
    """Return, by row, the highest beta that a device in it states."""
    return batch.highest(np.array(batch.stage.device_betas)) if batch.stage.device_betas else np.zeros(len(batch))


def split_rate(rates: Floats, beta: Floats, tie_break: Floats | None = None) -> SplitRate:
    """`rates` is by row and channel, zero for an absent channel, and may have a further axis of instants."""
    if not beta.any() or not rates.any():
        return SplitRate(rates, ())
    order = _worst_first(rates if rates.ndim == 2 else rates[..., -1], tie_break)
    return _split(rates, order, _exactly(_together(rates, order, beta)))


def dangerous_failures(batch: StageBatch, rates: StageRates) -> DangerousFailures:
    assert batch.proof_test_hours is not None
    by_type = rates.du_per_hour, rates.dd_per_hour, rates.constant_hazard, rates.tie_break
    return split_failures(Betas.of(batch), np.array([[batch.proof_test_hours]]), *map(batch.of_channels, by_type))


def split_failures(
    betas: Betas,
    proof_hours: Floats,
    undetected: Floats,
    detected_per_hour: Floats,
    constant: Floats,
    tie_break: Floats,
) -> DangerousFailures:
    """The arrays are by row and channel, and `proof_hours` has one column."""
    detected, beta = split_rate(detected_per_hour, betas.detected, tie_break), betas.undetected
    if not constant.any():
        return DangerousFailures(split_rate(undetected, beta, tie_break), detected, SplitRate(constant, ()))

    # A constant PFD must not switch common cause off beside rates, so it joins them as the rate 2 PFD / T1. Of each
    # shock, the share that the channels' constant parts have in common stays a constant.
    as_rate = 2 / proof_hours
    hidden = undetected + constant * as_rate
    order = _worst_first(hidden, tie_break)
    together = _together(hidden, order, beta)
    constant_share = np.minimum(_together(constant * as_rate, order, beta) / np.where(together > 0, together, 1.0), 1.0)
    shocks = _exactly(together)
    return DangerousFailures(
        _split(undetected, order, shocks * (1 - constant_share)),
        detected,
        _split(constant, order, shocks * constant_share / as_rate),
    )


def _worst_first(rates: Floats, tie_break: Floats | None) -> Indices:
    return np.lexsort((-rates,) if tie_break is None else (tie_break, -rates), axis=1)


def _together(rates: Floats, order: Indices, beta: Floats) -> Floats:
    """Return G(j) for j = 1..N along axis 1."""
    per_row = (slice(None), *(None,) * (rates.ndim - 1))
    ordered = rates[np.arange(len(rates))[:, None], order]
    worst = ordered[:, :1]
    sizes = np.cumsum(np.ones_like(ordered), axis=1)
    # Relative to the worst rate, so that identical channels give exactly equal values and no shock of rounding size.
    with np.errstate(divide="ignore"):
        logs = np.log(ordered / np.where(worst > 0, worst, 1.0))
    together = np.minimum(beta[per_row] * worst * np.exp(np.cumsum(logs, axis=1) / sizes), ordered)
    together[:, 0] = ordered[:, 0]
    return np.minimum.accumulate(together, axis=1)


def _exactly(together: Floats) -> Floats:
    """Return G(j) - G(j + 1), the rate of the shocks that strike exactly j channels. One alone is no shock."""
    exactly = -np.diff(together, axis=1, append=0.0)
    exactly[:, 0] = 0.0
    return exactly


def _split(rates: Floats, order: Indices, by_size: Floats) -> SplitRate:
    rank = np.argsort(order, axis=1)
    shared = np.cumsum(by_size[:, ::-1], axis=1)[:, ::-1][np.arange(len(rates))[:, None], rank]
    sizes = np.flatnonzero(by_size.swapaxes(0, 1).reshape(by_size.shape[1], -1).any(axis=1)) + 1
    return SplitRate(np.maximum(rates - shared, 0.0), [Shock(rank < size, by_size[:, size - 1]) for size in sizes])


def rate_as_one_channel(rates: Floats, needed: Indices) -> Floats:
    """Return the rate with which a stage shares shocks with others, if so many failed channels fail it, by row.

    Where one failure is enough, that is the sum of the rates. Otherwise it is the geometric mean of the `needed` worst.
    """
    worst_first = -np.sort(-rates, axis=1)
    with np.errstate(divide="ignore"):
        logs = np.cumsum(np.log(worst_first), axis=1)
    return np.where(needed == 1, rates.sum(axis=1), np.exp(logs[np.arange(len(rates)), needed - 1] / needed))
