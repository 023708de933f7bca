"""What the channels of a stage do, read from the catalog's rows."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import fmean, geometric_mean

from sispipe.domain.component import Component
from sispipe.domain.design import StageDesign
from sispipe.domain.study import Model, Stage

CERTAIN_HAZARD = 700.0  # stands for a probability of one


@dataclass(frozen=True)
class Failures:
    """The ways in which one channel fails on its own, or a shock fails all."""

    undetected_per_hour: float = 0.0
    detected_per_hour: float = 0.0
    initial_hazard: float = 0.0  # -ln(1 - p) of being failed for good from the start
    partial_coverage: float = 0.0
    proof_coverage: float = 1.0

    @property
    def undetected_by_class(self) -> tuple[float, float, float]:
        """The rates of failures that a partial test finds, that only a proof test finds, and that none finds."""
        shares = (self.partial_coverage, self.proof_coverage - self.partial_coverage, 1 - self.proof_coverage)
        partial, proof, never = (self.undetected_per_hour * max(share, 0.0) for share in shares)
        return partial, proof, never


@dataclass(frozen=True)
class Channel:
    failures: Failures
    mttr_hours: float = 0.0
    mrt_hours: float = 0.0


@dataclass(frozen=True)
class StagePlant:
    channels: tuple[Channel, ...]  # in the order of the design's units
    shock: Failures
    vote: int
    proof_test_hours: float | None
    partial_test_hours: float | None


def plant_of(stage: Stage, design: StageDesign, model: Model) -> StagePlant:
    """Under the mission model a unit fails at the constant rate that gives its reliability, and is never found."""
    components = [stage.component(unit) for unit in design.units]
    if model.kind == "mission":
        hazards = [_mission_hazard(component, design.reliability, model) for component in components]
        channels = [Channel(Failures(hazard / model.mission_hours, proof_coverage=0.0)) for hazard in hazards]
    else:
        channels = [_tested_channel(component, stage, model) for component in components]
    shock = Failures() if design.vote == len(channels) else _shock(channels, stage, design)
    own = tuple(replace(channel, failures=_without(channel.failures, shock)) for channel in channels)
    return StagePlant(own, shock, design.vote, design.proof_test_hours, stage.partial_test_hours)


def hazard_of(probability: float) -> float:
    return min(-math.log1p(-probability), CERTAIN_HAZARD) if probability < 1 else CERTAIN_HAZARD


def _mission_hazard(component: Component, reliability: float | None, model: Model) -> float:
    if reliability is not None:
        return hazard_of(1 - reliability)
    total = 0.0
    for device in component.devices:
        exponents = [rate * model.mission_hours for rate in device.chosen_rates_per_hour(model.rates)]
        if len(exponents) > 1:
            total += hazard_of(-fmean(math.expm1(-exponent) for exponent in exponents))
        else:
            dangerous = (device.lambda_du_per_hour or 0.0) + device.lambda_dd_per_hour
            total += sum(exponents) + dangerous * model.mission_hours + hazard_of(device.pfd or 0.0)
    return min(total, CERTAIN_HAZARD)


def _tested_channel(component: Component, stage: Stage, model: Model) -> Channel:
    devices = component.devices
    undetected = [
        fmean(device.chosen_rates_per_hour(model.rates) or [device.lambda_du_per_hour or 0.0]) for device in devices
    ]
    detected = [device.lambda_dd_per_hour for device in devices]

    def weighted(values: list[float], rates: list[float]) -> float:
        return fmean(values, rates) if any(rates) and len(values) > 1 else fmean(values)

    failures = Failures(
        sum(undetected),
        sum(detected),
        sum(hazard_of(device.pfd or 0.0) for device in devices),
        weighted([device.partial_test_coverage for device in devices], undetected) if stage.partial_test_hours else 0.0,
        weighted([device.proof_test_coverage for device in devices], undetected),
    )
    return Channel(
        failures,
        weighted([device.restoration_hours for device in devices], detected),
        weighted([device.repair_hours for device in devices], undetected),
    )


def _shock(channels: Sequence[Channel], stage: Stage, design: StageDesign) -> Failures:
    def shared(beta: float, rates: list[float]) -> float:
        return min(beta * geometric_mean(rates), *rates) if all(rates) else 0.0

    each = [channel.failures for channel in channels]
    initial = shared(stage.beta, [failures.initial_hazard for failures in each])
    undetected = 0.0
    if any(failures.undetected_per_hour for failures in each):
        half_interval = (design.proof_test_hours or math.inf) / 2
        whole = shared(stage.beta, [own.undetected_per_hour + own.initial_hazard / half_interval for own in each])
        undetected = max(whole - initial / half_interval, 0.0)
    return Failures(
        undetected,
        shared(stage.beta_d, [failures.detected_per_hour for failures in each]),
        initial,
        min(failures.partial_coverage for failures in each),
        min(failures.proof_coverage for failures in each),
    )


def _without(failures: Failures, shock: Failures) -> Failures:
    return replace(
        failures,
        undetected_per_hour=max(failures.undetected_per_hour - shock.undetected_per_hour, 0.0),
        detected_per_hour=failures.detected_per_hour - shock.detected_per_hour,
        initial_hazard=failures.initial_hazard - shock.initial_hazard,
    )
