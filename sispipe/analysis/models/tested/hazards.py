"""From a tested stage's rates to the hazards of its channels at each instant."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from sispipe.analysis.batch import Floats, Mask, StageBatch, distinct_rows
from sispipe.analysis.models.common_cause import DangerousFailures, Shock
from sispipe.analysis.models.tested.exposure import Exposures, Upkeep, by_distinct
from sispipe.analysis.models.tested.rates import StageRates
from sispipe.analysis.models.tested.recovery import recovery_hours
from sispipe.analysis.models.tested.schedule import Schedule
from sispipe.analysis.models.voting import JointOutage

CERTAIN_HAZARD = 40.0  # such a channel is as good as failed, and a stage's availability still cannot underflow


@dataclass
class Hazards:
    """Of one kind of failure, hidden or detected."""

    own: Floats  # by row, channel and instant
    shock: Floats  # by row and instant, of the shocks that defeat the vote
    outages: list[JointOutage]  # of the other shocks


@dataclass(frozen=True)
class Recoveries:
    """By shock and row: the mean hours until it is over, from when it is found."""

    hidden: Sequence[Floats]  # only where one test finds all channels
    detected: Sequence[Floats]

    @classmethod
    def of(cls, batch: StageBatch, rates: StageRates, failures: DangerousFailures) -> "Recoveries":
        hidden = failures.undetected.shocks if batch.stage.is_synchronous else ()
        return cls(
            [recovery_hours(batch, shock, rates.mrt_hours) for shock in hidden],
            [recovery_hours(batch, shock, rates.mttr_hours) for shock in failures.detected.shocks],
        )


class StageHazards:
    """For a batch, at the instants of the exposures."""

    def __init__(
        self,
        batch: StageBatch,
        rates: StageRates,
        failures: DangerousFailures,
        recoveries: Recoveries,
        exposures: Exposures,
    ) -> None:
        self._batch, self._rates, self._failures = batch, rates, failures
        self._recoveries, self._exposures = recoveries, exposures

    def detected(self) -> Hazards:
        batch, failures, exposure = self._batch, self._failures.detected, self._exposures.detected
        own = by_distinct(exposure, self._rates.mttr_hours[batch.channel_types])
        own *= failures.own[..., None]
        hazards = self._without_shocks(own)
        for shock, hours in zip(failures.shocks, self._recoveries.detected, strict=True):
            self._add(hazards, shock.channels, shock.rate[:, None] * by_distinct(exposure, hours))
        return hazards

    def hidden(self) -> Hazards:
        """A bypass for a test counts as a hidden failure that is certain."""
        failures, stage, own = self._failures, self._batch.stage, self._own_exposure()
        own *= failures.undetected.own[..., None]
        if failures.constant.own.any():
            own += failures.constant.own[..., None]
        if stage.test_bypass_hours:
            own += CERTAIN_HAZARD * by_distinct(self._is_bypassed, *self._places())
        hazards = self._without_shocks(own)
        for channels, hazard in self._synchronous_shocks() if stage.is_synchronous else self._shocks_by_set():
            self._add(hazards, channels, hazard)
        for shock in failures.constant.shocks:
            self._add(hazards, shock.channels, shock.rate[:, None] + 0 * hazards.shock)
        return hazards

    def _without_shocks(self, own: Floats) -> Hazards:
        return Hazards(own, np.zeros(own[:, 0].shape), [])

    def _add(self, hazards: Hazards, channels: Mask, hazard: Floats) -> None:
        """The hazard, by row and instant, of these channels being down together."""
        batch, counts = self._batch, channels.sum(axis=1)
        defeats = counts > batch.unit_counts - batch.vote
        if defeats.any():
            hazards.shock += hazard if defeats.all() else hazard * defeats[:, None]
        if defeats.all() or not (lesser := hazard * ~defeats[:, None]).any():
            return
        if counts.max() == 1:
            hazards.own += lesser[:, None] * channels[..., None]
        else:  # below the certain hazard, so that one less the probability keeps some digits
            hazards.outages.append(JointOutage(channels, -np.expm1(-np.minimum(lesser, CERTAIN_HAZARD / 2))))

    def _places(self) -> tuple[np.ndarray, np.ndarray]:
        """By row and channel: its place in the round of tests, and the number of channels in that round."""
        batch = self._batch
        if batch.stage.is_synchronous:
            return np.zeros(batch.present.shape), np.ones(batch.present.shape)
        return batch.catalog_places * batch.present, batch.unit_counts[:, None] + np.zeros(batch.present.shape)

    def _schedule(self, place: float = 0, channels: float = 1) -> Schedule:
        assert self._batch.proof_test_hours is not None
        return Schedule.of(self._batch.stage, self._batch.proof_test_hours, int(place), int(channels))

    def _is_bypassed(self, place: float, channels: float) -> Floats:
        return self._schedule(place, channels).is_bypassed(self._exposures.hours)

    def _own_exposure(self) -> Floats:
        def exposure(place: float, channels: float, repair: float, life: float, partial: float, proof: float) -> Floats:
            return self._exposures.undetected(Upkeep(self._schedule(place, channels), repair, life), partial, proof)

        types, exposures = self._batch.channel_types, []
        for devices in self._rates.replaced_together:
            by_type = self._rates.mrt_hours, devices.life_hours, devices.partial_coverage, devices.proof_coverage
            exposures.append(by_distinct(exposure, *self._places(), *(values[types] for values in by_type)))
        if len(exposures) == 1:
            return exposures[0]
        shares = [devices.share[types] for devices in self._rates.replaced_together]
        return np.einsum("grc,grct->rct", shares, exposures)

    def _lowest_coverages(self) -> tuple[Floats, Floats]:
        return self._batch.lowest(self._rates.partial_coverage), self._batch.lowest(self._rates.proof_coverage)

    def _synchronous_shocks(self) -> Iterator[tuple[Mask, Floats]]:
        """One test finds all the channels that a shock has failed."""
        schedule, coverages = self._schedule(), self._lowest_coverages()

        def exposure(repair: float, partial: float, proof: float) -> Floats:
            return self._exposures.undetected(Upkeep(schedule, repair), partial, proof)

        for shock, repair_hours in zip(self._failures.undetected.shocks, self._recoveries.hidden, strict=True):
            yield shock.channels, shock.rate[:, None] * by_distinct(exposure, repair_hours, *coverages)

    def _shocks_by_set(self) -> Iterator[tuple[Mask, Floats]]:
        """A test or a replacement mends one channel alone, so a shock leaves ever smaller sets of channels down."""
        batch = self._batch
        by_set: dict[int, Floats] = defaultdict(lambda: np.zeros((len(batch), len(self._exposures.hours))))
        for shock in self._failures.undetected.shocks:
            for rows, struck, exposures in self._shock_exposures(shock):
                for still_down, hours in exposures.items():
                    channels = sum(1 << channel for bit, channel in enumerate(struck) if still_down >> bit & 1)
                    by_set[channels][rows] += shock.rate[rows, None] * hours
        for channels, hazard in sorted(by_set.items()):
            is_down = channels >> np.arange(batch.present.shape[1]) & 1 > 0
            yield np.broadcast_to(is_down, batch.present.shape), hazard

    def _shock_exposures(self, shock: Shock) -> Iterator[tuple[Mask, list[int], dict[int, Floats]]]:
        """For each set of rows that are alike in them: the channels that the shock strikes, and its exposures."""
        types, coverages = self._batch.channel_types, self._lowest_coverages()
        places, counts = self._places()
        repair_hours, life_hours = self._rates.mrt_hours[types], self._rates.life_hours[types]
        traits = np.column_stack([shock.rate > 0, shock.channels, places, counts, repair_hours, life_hours, *coverages])
        kinds = distinct_rows(traits)[1]
        for kind in np.unique(kinds[shock.rate > 0]):
            rows = kinds == kind
            row = int(rows.argmax())
            struck = np.flatnonzero(shock.channels[row]).tolist()
            upkeeps = tuple(
                Upkeep(self._schedule(places[row, at], counts[row, at]), repair_hours[row, at], life_hours[row, at])
                for at in struck
            )
            yield rows, struck, self._exposures.shock(upkeeps, *(coverage[row] for coverage in coverages))
