"""What the channels of a stage do, read from the catalog's rows."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import fmean, geometric_mean

from sispipe.domain.component import Component
from sispipe.domain.design import Design, StageDesign
from sispipe.domain.stage import Stage
from sispipe.domain.study import Model, Study

CERTAIN_HAZARD = 700.0  # stands for a probability of one


@dataclass(frozen=True)
class Failures:
    """The ways in which one channel fails on its own, or a shock fails several."""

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
class Shock:
    failures: Failures  # either hidden or detected ones
    places: frozenset[int]  # of the channels that it fails


@dataclass(frozen=True)
class StageHardware:
    channels: tuple[Channel, ...]  # in the order of the design's units, without what the shocks take of their rates
    shocks: tuple[Shock, ...]
    vote: int
    proof_test_hours: float | None
    partial_test_hours: float | None

    @property
    def tolerated(self) -> int:
        """How many channels may be down."""
        return len(self.channels) - self.vote


Hardware = Mapping[str, StageHardware]  # by stage


def hardware_of(study: Study, design: Design, *, for_pfh: bool = False) -> Hardware:
    stages = (study.stage(name).for_pfh if for_pfh else study.stage(name) for name in design.stages)
    return {stage.name: _stage_hardware(stage, design.stages[stage.name], study.model) for stage in stages}


def _stage_hardware(stage: Stage, design: StageDesign, model: Model) -> StageHardware:
    """Under the mission model a unit fails at the constant rate that gives its reliability, and is never found."""
    components = [stage.component(unit) for unit in design.units]
    if model.kind == "mission":
        hazards = [_mission_hazard(component, design.reliability, model) for component in components]
        channels = [Channel(Failures(hazard / model.mission_hours, proof_coverage=0.0)) for hazard in hazards]
    else:
        channels = [_tested_channel(component, stage, model) for component in components]
    shocks: list[Shock] = []
    if design.vote < len(channels):
        shocks = [
            *_hidden_shocks(channels, stage.beta, design),
            *_detected_shocks(channels, stage.beta / 2 if stage.beta_d is None else stage.beta_d),
        ]
    for shock in shocks:
        for place in shock.places:
            channels[place] = replace(channels[place], failures=_without(channels[place].failures, shock.failures))
    return StageHardware(tuple(channels), tuple(shocks), design.vote, design.proof_test_hours, stage.partial_test_hours)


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


def _hidden_shocks(channels: Sequence[Channel], beta: float, design: StageDesign) -> Iterator[Shock]:
    """A constant PFD counts as the rate that would give it. What the constants have in common stays a constant."""
    each = [channel.failures for channel in channels]
    half_interval = (design.proof_test_hours or math.inf) / 2
    constants = [failures.initial_hazard / half_interval for failures in each]
    rates = [failures.undetected_per_hour + constant for failures, constant in zip(each, constants, strict=True)]
    constant_in_common = math.inf
    for places, together, exactly in _nested(channels, rates, beta):
        constant_in_common = min(constant_in_common, _in_common([constants[place] for place in places], beta))
        if exactly:
            constant = exactly * min(constant_in_common / together, 1.0)
            failures = Failures(
                undetected_per_hour=exactly - constant if any(own.undetected_per_hour for own in each) else 0.0,
                initial_hazard=constant * half_interval if constant else 0.0,
                partial_coverage=min(own.partial_coverage for own in each),
                proof_coverage=min(own.proof_coverage for own in each),
            )
            yield Shock(failures, frozenset(places))


def _detected_shocks(channels: Sequence[Channel], beta: float) -> Iterator[Shock]:
    rates = [channel.failures.detected_per_hour for channel in channels]
    for places, _, exactly in _nested(channels, rates, beta):
        if exactly:
            yield Shock(Failures(detected_per_hour=exactly), frozenset(places))


def _nested(channels: Sequence[Channel], rates: list[float], beta: float) -> Iterator[tuple[list[int], float, float]]:
    """The two worst channels, the three worst and so on: the rates at which at least and exactly these fail at once."""

    def worst_first(place: int) -> tuple[float, ...]:
        """Of equal rates, the otherwise better channel comes first."""
        channel, own = channels[place], channels[place].failures
        coverages = -own.proof_coverage, -own.partial_coverage
        others = own.undetected_per_hour, own.initial_hazard, own.detected_per_hour
        return -rates[place], *coverages, *others, channel.mrt_hours, channel.mttr_hours

    order = sorted(range(len(channels)), key=worst_first)
    worst = [order[:count] for count in range(2, len(order) + 1)]
    together = [_in_common([rates[place] for place in places], beta) for places in worst]
    for places, rate, with_next in zip(worst, together, [*together[1:], 0.0], strict=True):
        yield places, rate, max(rate - with_next, 0.0)


def _in_common(rates: list[float], beta: float) -> float:
    if min(rates) in (0, max(rates)):
        return beta * min(rates)
    return min(beta * geometric_mean(rates), *rates)


def _without(failures: Failures, shock: Failures) -> Failures:
    return replace(
        failures,
        undetected_per_hour=max(failures.undetected_per_hour - shock.undetected_per_hour, 0.0),
        detected_per_hour=max(failures.detected_per_hour - shock.detected_per_hour, 0.0),
        initial_hazard=max(failures.initial_hazard - shock.initial_hazard, 0.0),
    )
