"""From common-cause shocks to the hazards of being down at each instant, for a stage or for a subsystem."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sispipe.analysis.batch import Floats, Mask, distinct_rows
from sispipe.analysis.models.common_cause import DangerousFailures, Shock
from sispipe.analysis.models.tested.exposure import REPAIR_COLUMN, Exposures, Upkeep, by_distinct, shares_by_test
from sispipe.analysis.models.tested.recovery import critical_hours, recovery_hours
from sispipe.analysis.models.voting import ChannelStates, JointOutage, Vote, either

CERTAIN_HAZARD = 40.0  # such a channel is as good as failed, and a stage's availability still cannot underflow


@dataclass
class Hazards:
    """These are the hazards of one kind of failure, hidden or detected."""

    own: Floats  # by row, channel and instant
    shock: Floats  # by row and instant, of the shocks that defeat the vote
    outages: list[JointOutage]  # of the other shocks

    @classmethod
    def without_shocks(cls, own: Floats) -> "Hazards":
        return cls(own, np.zeros(own[:, 0].shape), [])

    def add(self, voters: Vote, channels: Mask, hazard: Floats) -> None:
        """Add the hazard, by row and instant, of these channels being down together."""
        counts = channels.sum(axis=1)
        defeats = counts > voters.unit_counts - voters.vote
        if defeats.any():
            self.shock += hazard if defeats.all() else hazard * defeats[:, None]
        if defeats.all() or not (lesser := hazard * ~defeats[:, None]).any():
            return
        if counts.max() == 1:
            self.own += lesser[:, None] * channels[..., None]
        else:  # below the certain hazard, so that one less the probability keeps some digits
            self.outages.append(JointOutage(channels, -np.expm1(-np.minimum(lesser, CERTAIN_HAZARD / 2))))


@dataclass(frozen=True)
class Shocks:
    """These are the shocks under one vote, by row, with all that ends them but the times of the tests."""

    voters: Vote
    failures: DangerousFailures
    coverages: tuple[Floats, Floats]  # the lowest of any channel, of partial tests and of proof tests
    mrt_hours: Floats  # these two are also by channel
    mttr_hours: Floats
    is_mended_at_once: Mask  # whether one test, replacement or overhaul always serves all the channels

    @cached_property
    def critical(self) -> Floats:
        """It is the chance, by row and channel, that a vote recovering from a detected shock depends on the channel."""
        shocks = self.failures.detected.shocks
        shares = (shock.rate[:, None] * critical_hours(self.voters, shock, self.mttr_hours) for shock in shocks)
        return sum(shares, np.zeros(self.voters.present.shape))

    def with_detected(self, hazards: Hazards, exposures: Exposures) -> Hazards:
        """Add the detected shocks to these hazards, and return them."""
        for shock, hours in zip(self.failures.detected.shocks, self.restoration_hours, strict=True):
            hazards.add(self.voters, shock.channels, shock.rate[:, None] * by_distinct(exposures.detected, hours))
        return hazards

    def with_hidden(self, own: Floats, upkeeps: Floats, exposures: Exposures) -> Hazards:
        """Add the other shocks to the channels' `own` hazards. `upkeeps` holds an Upkeep's row by row and channel."""
        hazards = Hazards.without_shocks(own)
        if self.is_mended_at_once.any():
            for channels, hazard in self._mended_at_once(upkeeps[:, 0], exposures):
                hazards.add(self.voters, channels, hazard)
        if not self.is_mended_at_once.all():
            for channels, hazard in self._mended_apart(upkeeps, exposures):
                hazards.add(self.voters, channels, hazard)
        for shock in self.failures.constant.shocks:
            hazards.add(self.voters, shock.channels, shock.rate[:, None] + 0 * hazards.shock)
        return hazards

    def states(self, hidden: Hazards, detected: Hazards, own_down: Floats | None = None) -> ChannelStates:
        """`own_down` is a further chance of each channel's being down, laid out like the hazards' `own`."""
        down = -np.expm1(-(hidden.own + detected.own))
        down = down if own_down is None else either(own_down, down)
        down[~self.voters.present] = 1.0
        shock = hidden.shock + detected.shock
        if self.failures.detected.shocks:
            shock += np.einsum("rc,rct->rt", self.critical, down)
        return ChannelStates(down, -np.expm1(-shock), (*hidden.outages, *detected.outages))

    @cached_property
    def restoration_hours(self) -> Sequence[Floats]:
        """Each detected shock lasts so long, by row."""
        return [recovery_hours(self.voters, shock, self.mttr_hours) for shock in self.failures.detected.shocks]

    @cached_property
    def repair_hours(self) -> Sequence[Floats]:
        """Each undetected shock lasts so long after the test that finds it, by row."""
        return [recovery_hours(self.voters, shock, self.mrt_hours) for shock in self.failures.undetected.shocks]

    def _mended_at_once(self, upkeeps: Floats, exposures: Exposures) -> Iterator[tuple[Mask, Floats]]:
        """One test finds all the channels that a shock has failed. `upkeeps` holds the first channel's, by row."""
        schedule = Upkeep.of_row(*upkeeps[0].tolist()).schedule
        renewals = upkeeps[:, REPAIR_COLUMN + 1 :].T

        def exposure(repair: float, life: float, overhaul: float, partial: float, proof: float) -> Floats:
            return exposures.undetected(Upkeep(schedule, repair, life, overhaul), partial, proof)

        for shock, repair_hours in zip(self.failures.undetected.shocks, self.repair_hours, strict=True):
            rate = shock.rate * self.is_mended_at_once
            yield shock.channels, rate[:, None] * by_distinct(exposure, repair_hours, *renewals, *self.coverages)

    def _mended_apart(self, upkeeps: Floats, exposures: Exposures) -> Iterator[tuple[Mask, Floats]]:
        """A test or a replacement mends one channel alone, so a shock leaves ever smaller sets of channels down."""
        shape = self.voters.present.shape
        by_set: dict[int, Floats] = defaultdict(lambda: np.zeros((shape[0], len(exposures.hours))))
        shares = shares_by_test(*self.coverages)
        for shock in self.failures.undetected.shocks:
            for rows, struck, mended_by in self._alike_in_upkeep(shock, upkeeps):
                for found_by, share in shares.items():
                    if not (rates := (shock.rate[rows] * share[rows])[:, None]).any():
                        continue
                    for still_down, hours in exposures.by_set(found_by, mended_by).items():
                        channels = sum(1 << channel for bit, channel in enumerate(struck) if still_down >> bit & 1)
                        by_set[channels][rows] += rates * hours
        for channels, hazard in sorted(by_set.items()):
            yield np.broadcast_to(channels >> np.arange(shape[1]) & 1 > 0, shape), hazard

    def _alike_in_upkeep(
        self, shock: Shock, upkeeps: Floats
    ) -> Iterator[tuple[np.ndarray, list[int], tuple[Upkeep, ...]]]:
        """Yield each set of rows in which the shock strikes the same channels, those channels, and their upkeeps."""
        rows = np.flatnonzero((shock.rate > 0) & ~self.is_mended_at_once)
        if not len(rows):
            return
        of_struck = np.where(shock.channels[rows, :, None], upkeeps[rows], -1.0)
        distinct, kinds = distinct_rows(of_struck.reshape(len(rows), -1))
        for kind, by_channel in enumerate(distinct.reshape(len(distinct), *upkeeps.shape[1:]).tolist()):
            struck = [channel for channel, row in enumerate(by_channel) if row[0] >= 0]
            yield rows[kinds == kind], struck, tuple(Upkeep.of_row(*by_channel[channel]) for channel in struck)
