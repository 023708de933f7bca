"""The highest SIL that a stage's hardware fault tolerance and systematic capability allow."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from sispipe.analysis.batch import Floats, Indices, Mask, StageBatch
from sispipe.domain.sil import MAX_SIL, just_below
from sispipe.domain.system.component import Component
from sispipe.domain.system.stage import Stage
from sispipe.domain.target import Target

_HIGHEST_TOLERANCE = 2  # more earns nothing
_SFF_EDGES = (0.60, 0.90, 0.99)
_ROUTE_1H = {  # by device type, SFF band and fault tolerance; 0: not allowed
    "A": ((1, 2, 3), (2, 3, 4), (3, 4, 4), (3, 4, 4)),
    "B": ((0, 1, 2), (1, 2, 3), (2, 3, 4), (3, 4, 4)),
}
_ROUTE_2H = {"low": (2, 3, 4), "high": (1, 3, 4)}
_ROUTE_2H_TYPE_B_COVERAGE = 0.60


@dataclass(frozen=True)
class Redundancy:
    """This is a stage's redundancy as the route and the systematic capability judge it."""

    fault_tolerance: int
    is_redundant: bool  # whether another channel could stand in for any one of its channels


class StageIntegrity:
    """A mixed stage is judged by its weakest channel, and an assembly by its weakest device."""

    def __init__(self, stage: Stage, target: Target) -> None:
        self._components, self._target = stage.components, target

    @cached_property
    def capabilities(self) -> Floats:
        """Each type has one, which is infinite where the catalog states none."""
        return self._lowest(lambda device: device.systematic_capability or np.inf)

    @cached_property
    def failures_to_lose(self) -> Indices:
        """It takes so many failures to lose one channel of each type."""
        return self._lowest(lambda device: device.hardware_fault_tolerance).astype(np.intp) + 1

    def fault_tolerance(self, batch: StageBatch) -> Indices:
        """Return, by row, the least number of failures that defeat the vote, less one."""
        spare = batch.unit_counts - batch.vote
        if self.failures_to_lose.max() == 1:
            return spare
        weakest_first = np.sort(np.where(batch.present, self.failures_to_lose[batch.channel_types], 1_000), axis=1)
        return np.cumsum(weakest_first, axis=1)[np.arange(len(batch)), spare] - 1

    def route_sil(self, batch: StageBatch, fault_tolerance: Indices) -> Indices:
        column = np.clip(fault_tolerance, 0, _HIGHEST_TOLERANCE).astype(np.intp)
        return np.where(batch.counts > 0, self._route_table[batch.types, column[:, None]], MAX_SIL).min(axis=1)

    def capability_sil(self, batch: StageBatch, is_redundant: Mask) -> Floats:
        """Without another channel to stand in, a device is also held to the SIL that its data sheet states."""
        return np.where(is_redundant, batch.lowest(self.capabilities), batch.lowest(self._alone))

    def allowed_sil(self, batch: StageBatch) -> Floats:
        """Return what the route and the systematic capability together allow a stage that stands alone in series."""
        capability = self.capability_sil(batch, batch.unit_counts > batch.vote)
        if self._target.route == "none":
            return capability
        return np.minimum(capability, self.route_sil(batch, self.fault_tolerance(batch)))

    @cached_property
    def _alone(self) -> Floats:
        return np.minimum(self.capabilities, self._lowest(lambda device: device.sil or np.inf))

    @cached_property
    def _route_table(self) -> Indices:
        """It holds each type's highest SIL at fault tolerance 0, 1 and 2."""
        return self._lowest(lambda device: _sil_by_tolerance(device, self._target)).astype(np.intp)

    def _lowest(self, of_device: Callable[[Component], Any]) -> Floats:
        by_type = ([of_device(device) for device in component.devices] for component in self._components)
        return np.array([values[0] if len(values) == 1 else np.min(values, axis=0) for values in by_type], dtype=float)


def safe_failure_fraction(device: Component) -> float:
    """Return the lower of the stated and the computed SFF. Without a safe rate, a stated one is taken as it is."""
    device = device.as_certified
    safe = (device.lambda_s_per_hour or 0.0) + device.lambda_dd_per_hour
    computed = _share(safe, device.lambda_du_per_hour or 0.0)
    if device.sff is None:
        return computed if device.has_own_certificate_rates else 0.0
    can_compute = device.has_own_certificate_rates and device.lambda_s_per_hour is not None
    return min(device.sff, computed) if can_compute else device.sff


def _sil_by_tolerance(device: Component, target: Target) -> tuple[int, ...]:
    if target.route == "none":
        return (MAX_SIL,) * (_HIGHEST_TOLERANCE + 1)
    assert device.device_type is not None
    if target.route == "1h":
        fraction = safe_failure_fraction(device)
        return _ROUTE_1H[device.device_type][sum(fraction >= just_below(edge) for edge in _SFF_EDGES)]
    coverage, certified = device.diagnostic_coverage or 0.0, device.as_certified
    if certified.has_own_certificate_rates:
        coverage = _share(certified.lambda_dd_per_hour, certified.lambda_du_per_hour or 0.0)
    if device.device_type == "B" and coverage < just_below(_ROUTE_2H_TYPE_B_COVERAGE):
        return (0,) * (_HIGHEST_TOLERANCE + 1)
    return _ROUTE_2H[target.demand]


def _share(part: float, rest: float) -> float:
    return part / (part + rest) if part else 0.0
