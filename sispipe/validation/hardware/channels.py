"""From a catalog row, or an assembly of rows, to one channel before any common cause is split off."""

import math
from collections.abc import Callable
from statistics import fmean

from sispipe.domain.component import Component
from sispipe.domain.design import StageDesign
from sispipe.domain.stage import Stage
from sispipe.domain.study import Model
from sispipe.validation.hardware.records import CERTAIN_HAZARD, Channel, Failures, hazard_of
from sispipe.validation.hardware.schedule import Schedule

ChannelReader = Callable[[Component, Stage, StageDesign, Model], Channel]


def mission_channel(component: Component, stage: Stage, design: StageDesign, model: Model) -> Channel:
    """Under the mission model a unit fails at the constant rate that gives its reliability, and is never found."""
    if design.reliability is not None:
        hazard = hazard_of(1 - design.reliability)
    else:
        hazard = min(sum(_mission_hazard(device, model) for device in component.devices), CERTAIN_HAZARD)
    return Channel(Failures(hazard / model.mission_hours, proof_coverage=0.0))


def _mission_hazard(device: Component, model: Model) -> float:
    hazards = [rate * model.mission_hours for rate in device.chosen_rates_per_hour(model.rates)]
    if len(hazards) > 1:  # of three rates, it is the three reliabilities that are averaged
        return hazard_of(-fmean(math.expm1(-hazard) for hazard in hazards))
    certificate_per_hour = (device.lambda_du_per_hour or 0.0) + device.lambda_dd_per_hour
    return sum(hazards) + certificate_per_hour * model.mission_hours + hazard_of(device.pfd or 0.0)


def tested_channel(component: Component, stage: Stage, design: StageDesign, model: Model) -> Channel:
    """An assembly adds its devices' rates, and weights their coverages and repair times by rate."""
    assert design.proof_test_hours is not None
    devices = component.devices
    undetected = [_undetected_per_hour(device, model) for device in devices]
    detected = [device.lambda_dd_per_hour for device in devices]
    partial_coverages = [device.partial_test_coverage if stage.partial_test_hours else 0.0 for device in devices]
    failures = Failures(
        undetected_per_hour=sum(undetected),
        detected_per_hour=sum(detected),
        initial_hazard=sum(hazard_of(device.pfd or 0.0) for device in devices),
        partial_coverage=_weighted(partial_coverages, undetected),
        proof_coverage=_weighted([device.proof_test_coverage for device in devices], undetected),
    )
    return Channel(
        failures,
        mttr_hours=_weighted([device.restoration_hours for device in devices], detected),
        mrt_hours=_weighted([device.repair_hours for device in devices], undetected),
        schedule=Schedule(design.proof_test_hours, stage.partial_test_hours or math.inf),
    )


def _undetected_per_hour(device: Component, model: Model) -> float:
    return fmean(device.chosen_rates_per_hour(model.rates) or [device.lambda_du_per_hour or 0.0])


def _weighted(values: list[float], rates: list[float]) -> float:
    return fmean(values, rates) if any(rates) and len(values) > 1 else fmean(values)
