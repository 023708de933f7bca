"""The rates of a stage's types as arrays, for the models that know tests and repairs."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean

import numpy as np

from sispipe.analysis.batch import Floats, Indices, StageBatch, distinct_rows
from sispipe.analysis.models.voting import hazard
from sispipe.domain.study import Model
from sispipe.domain.system.component import Component
from sispipe.domain.system.stage import MAX_CHANNELS, Stage

OfDevice = Callable[[Component], float]


def undetected_rate_per_hour(device: Component, model: Model) -> float:
    """A plain `failure_rate` counts as dangerous and undetected. Of three, `mean` takes their mean: the safe side."""
    if device.failure_rates_per_hour:
        return fmean(device.chosen_rates_per_hour(model.rates))
    return device.lambda_du_per_hour or 0.0


@dataclass(frozen=True)
class ReplacedTogether:
    """It stands for those devices of each type that have the same life."""

    share: Floats  # of the type's undetected rate
    life_hours: Floats
    partial_coverage: Floats
    proof_coverage: Floats


class StageRates:
    """Each array is by type. An assembly adds its devices' rates, and weights their times and coverages by rate."""

    def __init__(self, stage: Stage, model: Model) -> None:
        self._stage, self.model = stage, model
        self._devices = [component.devices for component in stage.components]
        trips_on_detection = stage.on_detected == "trip"

        def detected(device: Component) -> float:
            return 0.0 if trips_on_detection else device.lambda_dd_per_hour

        def safe(device: Component) -> float:
            return (device.lambda_s_per_hour or 0.0) + (device.detections_per_hour if trips_on_detection else 0.0)

        def shutdowns(device: Component) -> float:
            return device.detections_per_hour if stage.on_detected == "shutdown" else 0.0

        devices = self._devices
        self.du_per_hour = _sums(devices, self._undetected)
        self.dd_per_hour = _sums(devices, detected)
        self.safe_per_hour = _sums(devices, safe)
        self.shutdown_per_hour = _sums(devices, shutdowns)  # the detected failures that may shut the process down
        self.constant_hazard = _sums(devices, lambda device: float(hazard(np.array(device.pfd))) if device.pfd else 0.0)
        self.mttr_hours = _means(devices, lambda device: device.restoration_hours, detected)
        self.safe_mttr_hours = _means(devices, lambda device: device.restoration_hours, safe)
        self.shutdown_mttr_hours = _means(devices, lambda device: device.restoration_hours, shutdowns)
        self.mrt_hours = _means(devices, lambda device: device.repair_hours, self._undetected)
        self.partial_coverage, self.proof_coverage = self._coverages(devices)

    @cached_property
    def life_hours(self) -> Floats:
        """A whole channel is as new at this age. It is infinite unless all its devices have the same life."""
        return np.array([lives[0] if len(lives) == 1 else math.inf for lives in self.lives])

    @cached_property
    def overhaul_hours(self) -> Floats:
        """In the long run, a whole channel is rid of what tests miss as often as its most lasting device is."""
        usual = self.model.overhaul_hours
        by_type = (max(usual if life == math.inf else life for life in lives) for lives in self.lives)
        return np.array([hours if usual < math.inf else usual for hours in by_type])

    @cached_property
    def mending_hours(self) -> Floats:
        """A type's row holds the repair time, life and overhaul of a whole channel, as an Upkeep's row ends."""
        return np.column_stack([self.mrt_hours, self.life_hours, self.overhaul_hours])

    @cached_property
    def longest_exposure_hours(self) -> float:
        """No undetected shock on any of the types has a higher exposure at any instant."""
        if not self.model.is_long_run:
            return self.model.mission_hours
        longest_hours = max(self.overhaul_hours.max(), 2 * self._stage.proof_test_hours[-1])
        return float(longest_hours + MAX_CHANNELS * self.mrt_hours.max())

    @cached_property
    def shortest_life_hours(self) -> Floats:
        return np.array([lives[0] for lives in self.lives])

    @cached_property
    def replaced_together(self) -> list[ReplacedTogether]:
        """There is one entry, unless some assembly holds devices of different lives."""
        if (most := max(map(len, self.lives))) == 1:
            whole = np.ones(len(self._devices))
            return [ReplacedTogether(whole, self.life_hours, self.partial_coverage, self.proof_coverage)]
        entries = []
        for place in range(most):
            lives = [lives[min(place, len(lives) - 1)] for lives in self.lives]
            alike = [
                [device for device in devices if (device.life_hours or math.inf) == life]
                for devices, life in zip(self._devices, lives, strict=True)
            ]
            share = _sums(alike, self._undetected) / np.where(self.du_per_hour > 0, self.du_per_hour, 1.0)
            share *= [place < len(lives) for lives in self.lives]
            entries.append(ReplacedTogether(share, np.array(lives), *self._coverages(alike)))
        return entries

    @cached_property
    def tie_break(self) -> Floats:
        """It orders types of equal rate for common cause, whatever their names and places in the catalog.

        The otherwise better type comes first. A shock then spares the worse one, which is the safe side.
        """
        worse = [-self.proof_coverage, -self.partial_coverage, self.du_per_hour, self.constant_hazard]
        worse += [self.dd_per_hour, self.mrt_hours, self.mttr_hours, self.life_hours, self.safe_mttr_hours]
        return distinct_rows(np.column_stack([self.shortest_life_hours, self.overhaul_hours, *worse[::-1]]))[1].astype(
            float
        )

    def test_places(self, batch: StageBatch) -> Indices:
        """Return, by row and channel, its turn among staggered or bypassed tests, the highest undetected rate first."""
        rates = np.where(batch.present, self.du_per_hour[batch.channel_types], -np.inf)
        return np.argsort(np.lexsort((self.tie_break[batch.channel_types], -rates), axis=1), axis=1)

    @cached_property
    def lives(self) -> list[list[float]]:
        """These are the distinct lives of each type's devices, ascending. A device without one has an infinite life."""
        return [sorted({device.life_hours or math.inf for device in devices}) for devices in self._devices]

    def _undetected(self, device: Component) -> float:
        return undetected_rate_per_hour(device, self.model)

    def _coverages(self, devices: Sequence[Sequence[Component]]) -> tuple[Floats, Floats]:
        partial = _means(devices, lambda device: device.partial_test_coverage, self._undetected)
        proof = _means(devices, lambda device: device.proof_test_coverage, self._undetected)
        return partial * (self._stage.partial_test_hours is not None), proof


def _sums(devices_by_type: Sequence[Sequence[Component]], value: OfDevice) -> Floats:
    return np.array([sum(map(value, devices)) for devices in devices_by_type])


def _means(devices_by_type: Sequence[Sequence[Component]], value: OfDevice, rate: OfDevice) -> Floats:
    def mean(devices: Sequence[Component]) -> float:
        if len(devices) == 1:
            return value(devices[0])
        rates = [rate(device) for device in devices]
        return fmean(map(value, devices), rates if any(rates) else None)

    return np.array([mean(devices) for devices in devices_by_type])
