"""From a catalog row, or an assembly of rows, to one channel before any common cause is split off."""

import math
from collections.abc import Callable
from dataclasses import replace
from statistics import fmean

from sispipe.domain.study import Model
from sispipe.domain.system.component import Component
from sispipe.domain.system.design import StageDesign
from sispipe.domain.system.stage import Stage
from sispipe.validation.hardware.records import CERTAIN_HAZARD, Channel, DeviceShare, Failures, hazard_of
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
    """An assembly adds its devices' rates, and weights their coverages and repair times by rate.

    The schedule is that of the stage's channel 0.
    """
    devices = component.devices
    undetected = [_undetected_per_hour(device, model) for device in devices]
    # Under `trip` a detected failure is a safe one.
    detected = [0.0 if stage.on_detected == "trip" else device.lambda_dd_per_hour for device in devices]
    partial_coverages = [device.partial_test_coverage if stage.partial_test_hours else 0.0 for device in devices]
    proof_coverages = [device.proof_test_coverage for device in devices]
    lives = [device.life_hours or math.inf for device in devices]
    failures = Failures(
        undetected_per_hour=sum(undetected),
        detected_per_hour=sum(detected),
        initial_hazard=sum(hazard_of(device.pfd or 0.0) for device in devices),
        partial_coverage=_weighted(partial_coverages, undetected),
        proof_coverage=_weighted(proof_coverages, undetected),
    )
    if len(set(lives)) > 1 and any(undetected):
        shares = [rate / sum(undetected) for rate in undetected]
        failures = replace(failures, devices=tuple(map(DeviceShare, shares, partial_coverages, proof_coverages, lives)))
    return Channel(
        failures,
        mttr_hours=_weighted([device.restoration_hours for device in devices], detected),
        mrt_hours=_weighted([device.repair_hours for device in devices], undetected),
        schedule=_schedule(stage, design, frozenset(lives), model),
    )


def _schedule(stage: Stage, design: StageDesign, lives_hours: frozenset[float], model: Model) -> Schedule:
    assert design.proof_test_hours is not None
    has_one_life = len(lives_hours) == 1
    schedule = Schedule(
        proof_test_hours=design.proof_test_hours,
        first_test_hours=design.proof_test_hours,
        partial_test_hours=stage.partial_test_hours or math.inf,
        bypass_hours=stage.test_bypass_hours,
        life_hours=min(lives_hours) if has_one_life else math.inf,
        device_lives_hours=frozenset() if has_one_life else lives_hours - {math.inf},
    )
    if not model.is_long_run or schedule.life_hours < math.inf:
        return schedule
    # No overhaul ends a failure sooner than a proof test would find it. A shock lasts as the most lasting device does.
    overhaul_hours = max(model.overhaul_hours, design.proof_test_hours)
    longest_hours = max(
        design.proof_test_hours, *(overhaul_hours if life == math.inf else life for life in lives_hours)
    )
    own_hours = overhaul_hours if math.inf in lives_hours else math.inf
    return replace(schedule, overhaul_hours=own_hours, shock_overhaul_hours=longest_hours)


def _undetected_per_hour(device: Component, model: Model) -> float:
    return fmean(device.chosen_rates_per_hour(model.rates) or [device.lambda_du_per_hour or 0.0])


def _weighted(values: list[float], rates: list[float]) -> float:
    if len(values) == 1:
        return values[0]
    return fmean(values, rates) if any(rates) else fmean(values)
