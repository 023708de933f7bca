"""How often a tested stage is lost: each failure's rate, times the chance that it would defeat the vote."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sispipe.analysis.batch import Floats, Mask, StageBatch
from sispipe.analysis.models.common_cause import DangerousFailures, SplitRate
from sispipe.analysis.models.voting import JointOutage, add_channel, exclusive_outages


@dataclass(frozen=True)
class Conditions:
    """The chances of the channels' conditions. They may leave out some states, and then add up to less than one."""

    up: Floats  # by row, channel and instant
    down: Floats
    cases: Sequence[JointOutage]


@dataclass(frozen=True)
class Losses:
    """By row and instant, while no shock defeats the vote. A clean stage has no undetected failure in any channel."""

    up: Floats
    clean_up: Floats
    clean_down: Floats
    undetected_per_hour: Floats  # losses in which an undetected failure has a part
    detected_per_hour: Floats  # losses to detected failures alone


def losses_of(
    batch: StageBatch,
    failures: DangerousFailures,
    hazards: tuple[Floats, Floats],
    outages: tuple[Sequence[JointOutage], Sequence[JointOutage]],
) -> Losses:
    """`hazards` are the channels' own and `outages` the joint ones, each as the hidden and then the detected kind."""
    (hidden_hazard, detected_hazard), (hidden_outages, detected_outages) = hazards, outages
    present, shape = batch.present[..., None], hidden_hazard[:, 0].shape
    up = np.exp(-hidden_hazard - detected_hazard) * present
    nobody = np.zeros_like(batch.present)

    everything = Conditions(
        up,
        np.where(present, -np.expm1(-hidden_hazard - detected_hazard), 1.0),
        exclusive_outages([*hidden_outages, *detected_outages], JointOutage(nobody, np.ones(shape))),
    )
    no_hidden_outage = np.prod([np.ones(shape), *(1 - outage.probability for outage in hidden_outages)], axis=0)
    clean = Conditions(
        up,
        np.where(present, np.exp(-hidden_hazard) * -np.expm1(-detected_hazard), 1.0),
        exclusive_outages(detected_outages, JointOutage(nobody, no_hidden_outage)),
    )
    stage_up, _, (by_undetected, by_detected) = _frequencies(
        batch, everything, [failures.undetected, failures.detected]
    )
    clean_up, clean_down, (detected_alone,) = _frequencies(batch, clean, [failures.detected])
    return Losses(
        stage_up, clean_up, clean_down, by_undetected + np.maximum(by_detected - detected_alone, 0.0), detected_alone
    )


def _frequencies(
    batch: StageBatch, conditions: Conditions, kinds: Sequence[SplitRate]
) -> tuple[Floats, Floats, Floats]:
    """The chances that the stage is up and down, and for each kind of failure how often it completes a loss."""
    up, down, frequencies = _vote(conditions, batch.vote, [kind.own for kind in kinds], np.zeros_like(batch.present))
    for frequency, kind in zip(frequencies, kinds, strict=True):
        for shock in kind.shocks:
            at_risk = up
            if (shock.rate[~shock.defeats_vote(batch)] > 0).any():
                up_after, down_after, _ = _vote(conditions, batch.vote, [], shock.channels)
                # The two differences are equal. That of the smaller terms keeps its digits.
                at_risk = np.where(down_after < up, down_after - down, up - up_after)
            frequency += shock.rate[:, None] * at_risk
    return up, down, frequencies


def _vote(
    conditions: Conditions, vote: int, own_rates: Sequence[Floats], struck: Mask
) -> tuple[Floats, Floats, Floats]:
    """The same for the channels' own failures, with the `struck` channels taken as down."""
    shape = conditions.up[:, 0].shape
    stage_up, stage_down, frequencies = np.zeros(shape), np.zeros(shape), np.zeros((len(own_rates), *shape))
    for case in conditions.cases:
        # Both are by the number of working channels. In `failing`, one more channel works and is about to fail.
        by_working, failing = np.zeros((vote, *shape)), np.zeros((vote, len(own_rates), *shape))
        by_working[0], enough = case.probability, np.zeros(shape)
        for channel, is_struck in enumerate((case.channels | struck).T[..., None]):
            up, down = conditions.up[:, channel], conditions.down[:, channel]
            if is_struck.any():
                up, down = up * ~is_struck, down + up * is_struck
            rates = np.array([rate[:, channel, None] for rate in own_rates]).reshape(-1, shape[0], 1)
            failing = add_channel(failing, up, down) + (by_working * up)[:, None] * rates
            enough = enough * (up + down) + by_working[-1] * up
            by_working = add_channel(by_working, up, down)
        stage_up += enough
        stage_down += by_working.sum(axis=0)
        frequencies += failing[-1]
    return stage_up, stage_down, frequencies
