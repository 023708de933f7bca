"""Common cause as nested shocks: the two worst channels fail together, the three worst, and so on."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from statistics import geometric_mean
from typing import NamedTuple

from sispipe.domain.system.component import Component
from sispipe.domain.system.stage import Stage, Voting
from sispipe.validation.hardware.records import Channel, Failures, Shock


class _Group(NamedTuple):
    """A group is the worst few channels of a stage."""

    places: list[int]
    at_least_per_hour: float  # they fail together, with or without others
    exactly_per_hour: float  # they fail together, and no other does


def betas_of(beta: float, devices: Iterable[Component], stages: Sequence[Stage], vote: Voting) -> tuple[float, float]:
    """Return the betas of undetected and of detected failures under a vote. Only built-in devices can raise them."""
    beta = max(beta, *(device.beta or 0.0 for device in devices))
    beta_d = max(beta / 2 if stage.beta_d is None else stage.beta_d for stage in stages)
    factor = max(stage.cautious_beta_factor(*vote) for stage in stages)
    return min(beta * factor, 1.0), min(beta_d * factor, 1.0)


def shocks_of(channels: Sequence[Channel], beta: float, beta_d: float) -> tuple[Shock, ...]:
    return (*_undetected_shocks(channels, beta), *_detected_shocks(channels, beta_d))


def without_shocks(channels: Sequence[Channel], shocks: Sequence[Shock]) -> tuple[Channel, ...]:
    """A shock takes its rate out of the own rate of each channel that it strikes."""
    remaining = list(channels)
    for shock in shocks:
        for place in shock.places:
            remaining[place] = replace(remaining[place], failures=_less(remaining[place].failures, shock.failures))
    return tuple(remaining)


def worst_first(channels: Sequence[Channel], rates: Sequence[float]) -> list[int]:
    """Return the channels' places in the order of these rates. No name or place in the catalog bears on it."""
    return sorted(range(len(channels)), key=lambda place: (-rates[place], *_better_first(channels[place])))


def _undetected_shocks(channels: Sequence[Channel], beta: float) -> Iterator[Shock]:
    """A constant PFD counts as the rate that would give it. What the constants have in common stays a constant."""
    own = [channel.failures for channel in channels]
    half_interval_hours = min(channel.schedule.proof_test_hours for channel in channels) / 2
    constants = [failures.initial_hazard / half_interval_hours for failures in own]
    rates = [failures.undetected_per_hour + constant for failures, constant in zip(own, constants, strict=True)]
    has_rates = any(failures.undetected_per_hour for failures in own)
    constant_in_common = math.inf
    for group in _nested_groups(channels, rates, beta):
        constant_in_common = min(constant_in_common, _in_common([constants[place] for place in group.places], beta))
        if not group.exactly_per_hour:
            continue
        constant = group.exactly_per_hour * min(constant_in_common / group.at_least_per_hour, 1.0)
        failures = Failures(
            undetected_per_hour=group.exactly_per_hour - constant if has_rates else 0.0,
            initial_hazard=constant * half_interval_hours if constant else 0.0,
            partial_coverage=min(failures.partial_coverage for failures in own),
            proof_coverage=min(failures.proof_coverage for failures in own),
        )
        yield Shock(failures, frozenset(group.places))


def _detected_shocks(channels: Sequence[Channel], beta: float) -> Iterator[Shock]:
    rates = [channel.failures.detected_per_hour for channel in channels]
    for group in _nested_groups(channels, rates, beta):
        if group.exactly_per_hour:
            yield Shock(Failures(detected_per_hour=group.exactly_per_hour), frozenset(group.places))


def _nested_groups(channels: Sequence[Channel], rates: list[float], beta: float) -> Iterator[_Group]:
    order = worst_first(channels, rates)
    groups = [order[:count] for count in range(2, len(order) + 1)]
    together = [_in_common([rates[place] for place in places], beta) for places in groups]
    for places, rate, with_next in zip(groups, together, [*together[1:], 0.0], strict=True):
        yield _Group(places, rate, max(rate - with_next, 0.0))


def _better_first(channel: Channel) -> tuple[float, ...]:
    """Return the sort key among channels of equal rate. Of like channels, the lower number comes first."""
    own = channel.failures
    rates = own.undetected_per_hour, own.initial_hazard, own.detected_per_hour
    times = channel.mrt_hours, channel.mttr_hours, channel.schedule.life_hours, channel.schedule.shock_overhaul_hours
    return -own.proof_coverage, -own.partial_coverage, *rates, *times


def _in_common(rates: list[float], beta: float) -> float:
    """Return beta times the geometric mean, but no more than the least of the rates."""
    if min(rates) in (0, max(rates)):
        return beta * min(rates)
    return min(beta * geometric_mean(rates), *rates)


def _less(failures: Failures, shock: Failures) -> Failures:
    return replace(
        failures,
        undetected_per_hour=max(failures.undetected_per_hour - shock.undetected_per_hour, 0.0),
        detected_per_hour=max(failures.detected_per_hour - shock.detected_per_hour, 0.0),
        initial_hazard=max(failures.initial_hazard - shock.initial_hazard, 0.0),
    )
