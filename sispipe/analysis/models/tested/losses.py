"""How often a vote is lost: each failure's rate, times the chance that it would complete a loss.

The figures are failure intensities: frequencies divided by the availability. The plain frequency of losses would fall
with worse testing, since a stage that is down cannot fail again.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sispipe.analysis.batch import ByRow, Floats, Mask
from sispipe.analysis.models.common_cause import SplitRate
from sispipe.analysis.models.tested.shocks import CERTAIN_HAZARD, Hazards, Shocks
from sispipe.analysis.models.voting import JointOutage, Vote, add_channel, either, exclusive_outages, merged_cases


@dataclass(frozen=True)
class StageLosses(ByRow):
    """Each array is by row and instant."""

    up: Floats
    down: Floats
    shut_down: Floats  # the part of `down` in which the process has been shut down
    counted_per_hour: Floats  # the intensity of the losses that the PFH counts
    shutdowns_per_hour: Floats  # that of the others: losses to detected failures alone, under `on_detected: shutdown`

    @property
    def hazards(self) -> tuple[Floats, Floats]:
        """These are the hidden and detected hazards of one channel that would be up, down and shut down as often."""
        up = np.maximum(self.up, np.exp(-CERTAIN_HAZARD))
        hidden_down = np.clip(self.down - self.shut_down, 0.0, 0.5)
        hidden = np.where(hidden_down < 0.5, -np.log1p(-hidden_down), -np.log(up + self.shut_down))
        return hidden, np.log1p(self.shut_down / up)


@dataclass(frozen=True)
class _Voters:
    """These are the chances of the voters' conditions. They add up to less than one if states are left out."""

    up: Floats  # by row, voter and instant
    down: Floats
    cases: Sequence[JointOutage]


def losses_of(
    shocks: Shocks, hidden: Hazards, detected: Hazards, kinds: Sequence[SplitRate], *, shuts_down: bool
) -> StageLosses:
    """`kinds` are the rates of the hidden and of the detected failures, the channels' own with an axis of instants."""
    voters, (undetected, found) = shocks.voters, (kind.own for kind in kinds)
    any_failure, detected_only = _channels(voters, hidden, detected)
    up, down, (by_undetected, by_detected) = _frequencies(voters, any_failure, kinds)
    counted, shutdowns, shut_down = by_undetected + by_detected, np.zeros_like(up), np.zeros_like(up)
    while_critical = undetected + found
    if shuts_down:
        clean_up, clean_down, (shutdowns,) = _frequencies(voters, detected_only, kinds[1:])
        counted, while_critical = by_undetected + np.maximum(by_detected - shutdowns, 0.0), undetected
        shut_down = np.exp(-hidden.shock) * (clean_down - clean_up * np.expm1(-detected.shock))
    shock = np.minimum(hidden.shock + detected.shock, CERTAIN_HAZARD)
    return StageLosses(
        up=up * np.exp(-shock),
        down=either(-np.expm1(-shock), down),
        shut_down=shut_down,
        counted_per_hour=counted / up + (shocks.critical[..., None] * while_critical).sum(axis=1),
        shutdowns_per_hour=shutdowns / up,
    )


def _channels(vote: Vote, hidden: Hazards, detected: Hazards) -> tuple[_Voters, _Voters]:
    """Return the channels in all their states, and in only those in which no channel has a hidden failure."""
    hidden_hazard, detected_hazard = np.minimum(hidden.own, CERTAIN_HAZARD), np.minimum(detected.own, CERTAIN_HAZARD)
    present, nobody, certain = vote.present[..., None], np.zeros_like(vote.present), np.ones(hidden.shock.shape)
    up = np.exp(-hidden_hazard - detected_hazard) * present
    any_failure = _Voters(
        up,
        np.where(present, -np.expm1(-hidden_hazard - detected_hazard), 1.0),
        exclusive_outages([*hidden.outages, *detected.outages], JointOutage(nobody, certain)),
    )
    no_hidden_outage = np.prod([certain, *(1 - outage.probability for outage in hidden.outages)], axis=0)
    detected_only = _Voters(
        up,
        np.where(present, np.exp(-hidden_hazard) * -np.expm1(-detected_hazard), 1.0),
        exclusive_outages(detected.outages, JointOutage(nobody, no_hidden_outage)),
    )
    return any_failure, detected_only


def _frequencies(vote: Vote, channels: _Voters, kinds: Sequence[SplitRate]) -> tuple[Floats, Floats, Floats]:
    """Return the chances that the stage is up and down, and for each kind of failure how often it completes a loss."""
    own_rates = [kind.own for kind in kinds]
    up, down, frequencies = _vote(channels, vote.vote, own_rates, np.zeros_like(vote.present))
    at_risk: dict[bytes, Floats] = {}  # by the channels that a shock strikes, which the kinds often have in common
    for frequency, kind in zip(frequencies, kinds, strict=True):
        for shock in kind.shocks:
            struck = shock.channels.tobytes()
            if struck not in at_risk and (shock.rate[~shock.defeats_vote(vote)] > 0).any():
                up_after, down_after, _ = _vote(channels, vote.vote, [], shock.channels)
                # The two differences are equal. That of the smaller terms keeps its digits.
                at_risk[struck] = np.where(down_after < up, down_after - down, up - up_after)
            frequency += shock.rate[:, None] * at_risk.get(struck, up)
    return up, down, frequencies


def _vote(voters: _Voters, vote: int, own_rates: Sequence[Floats], struck: Mask) -> tuple[Floats, Floats, Floats]:
    """Return what `_frequencies` does for the voters' own failures, with the `struck` ones taken as down."""
    shape = voters.up[:, 0].shape
    all_up, all_down, frequencies = np.zeros(shape), np.zeros(shape), np.zeros((len(own_rates), *shape))
    for case in merged_cases(JointOutage(one.channels | struck, one.probability) for one in voters.cases):
        rows = case.possible_rows
        rates = [by_voter[rows] for by_voter in own_rates]
        up, down, failing = _vote_in_case(voters.up[rows], voters.down[rows], case.channels[rows], vote, rates)
        all_up[rows] += up * (probability := case.probability[rows])
        all_down[rows] += down * probability
        frequencies[:, rows] += failing * probability
    return all_up, all_down, frequencies


def _vote_in_case(
    ups: Floats, downs: Floats, struck: Mask, vote: int, own_rates: Sequence[Floats]
) -> tuple[Floats, Floats, Floats]:
    """Given the case, the voters are independent."""
    shape = ups[:, 0].shape
    # Both are by the number of working voters. In `failing`, one more works and is about to fail.
    by_working, failing = np.zeros((vote, *shape)), np.zeros((vote, len(own_rates), *shape))
    by_working[0], enough = 1.0, np.zeros(shape)
    for voter, is_struck in enumerate(struck.T[..., None]):
        up, down = ups[:, voter], downs[:, voter]
        either_way = up + down
        if is_struck.any():
            up, down = up * ~is_struck, np.where(is_struck, either_way, down)
        working = by_working * up
        if own_rates:
            failing = add_channel(failing, up, down)
            for kind, rates in enumerate(own_rates):
                failing[:, kind] += working * rates[:, voter]
        enough *= either_way
        enough += working[-1]
        by_working *= down
        by_working[1:] += working[:-1]
    return enough, by_working.sum(axis=0), failing[-1]
