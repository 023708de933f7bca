"""The rates of a stage's types as arrays, for the models that know tests and repairs."""

from collections.abc import Callable
from functools import cached_property
from statistics import fmean

import numpy as np

from sispipe.analysis.batch import Floats, distinct_rows
from sispipe.analysis.models.voting import hazard
from sispipe.domain.component import Component
from sispipe.domain.study import Model, Stage


def undetected_rate_per_hour(device: Component, model: Model) -> float:
    """A plain `failure_rate` counts as dangerous and undetected. Of three, `mean` takes their mean: the safe side."""
    if device.failure_rates_per_hour:
        return fmean(device.chosen_rates_per_hour(model.rates))
    return device.lambda_du_per_hour or 0.0


class StageRates:
    """One entry per type. An assembly adds its devices' rates and weights their times and coverages by rate."""

    def __init__(self, stage: Stage, model: Model) -> None:
        self._components = stage.components

        def undetected(device: Component) -> float:
            return undetected_rate_per_hour(device, model)

        def detected(device: Component) -> float:
            return device.lambda_dd_per_hour

        def safe(device: Component) -> float:
            return device.lambda_s_per_hour or 0.0

        self.du_per_hour = self._sum(undetected)
        self.dd_per_hour = self._sum(detected)
        self.safe_per_hour = self._sum(safe)
        self.constant_hazard = self._sum(lambda device: float(hazard(np.array(device.pfd))) if device.pfd else 0.0)
        self.mttr_hours = self._mean(lambda device: device.restoration_hours, detected)
        self.safe_mttr_hours = self._mean(lambda device: device.restoration_hours, safe)
        self.mrt_hours = self._mean(lambda device: device.repair_hours, undetected)
        self.proof_coverage = self._mean(lambda device: device.proof_test_coverage, undetected)
        partial = self._mean(lambda device: device.partial_test_coverage, undetected)
        self.partial_coverage = partial * (stage.partial_test_hours is not None)

    @cached_property
    def tie_break(self) -> Floats:
        """Orders types of equal rate for common cause, whatever their names and places in the catalog.

        The otherwise better type comes first. A shock then spares the worse one, which is the safe side.
        """
        worse = [-self.proof_coverage, -self.partial_coverage, self.du_per_hour, self.constant_hazard]
        worse += [self.dd_per_hour, self.mrt_hours, self.mttr_hours]
        return distinct_rows(np.column_stack(worse[::-1]))[1].astype(float)

    def _sum(self, value: Callable[[Component], float]) -> Floats:
        return np.array([sum(map(value, component.devices)) for component in self._components])

    def _mean(self, value: Callable[[Component], float], rate: Callable[[Component], float]) -> Floats:
        def mean(devices: tuple[Component, ...]) -> float:
            if len(devices) == 1:
                return value(devices[0])
            rates = [rate(device) for device in devices]
            return fmean(map(value, devices), rates if any(rates) else None)

        return np.array([mean(component.devices) for component in self._components])
