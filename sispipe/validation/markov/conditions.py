"""The conditions that one channel can be in, and how it moves between them."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from sispipe.validation.hardware.records import Channel, Failures, Hiding
from sispipe.validation.hardware.schedule import OVERHAUL, Schedule, Upkeep

_SHORTEST_MTTR_HOURS = 1e-7  # a detected failure must last a moment to be able to complete a loss


class Condition(NamedTuple):
    hidden: tuple[Hiding, ...] = ()  # its hidden failures, sorted, and without those that another of them outlasts
    is_in_repair: bool = False  # after a test has found a failure
    is_detected: bool = False


WORKING = Condition()
DETECTED = Condition(is_detected=True)
IN_REPAIR = Condition(is_in_repair=True)
_CONSTANT = Condition((Hiding(OVERHAUL + 1),))  # failed by a constant PFD, which not even a replacement lowers

Failure = Hiding | None  # None: a detected one


def failed_for_good(channel: Channel) -> Condition:
    """In a channel that is never replaced, a failure that no test or overhaul ends is the same, which saves states."""
    return Condition((Hiding(OVERHAUL),)) if channel.schedule.life_hours == math.inf else _CONSTANT


def failure_rates(failures: Failures) -> list[tuple[Failure, float]]:
    rates: list[tuple[Failure, float]] = [(None, failures.detected_per_hour), *failures.undetected_by_hiding.items()]
    return [(failure, rate) for failure, rate in rates if rate > 0]


def after_failure(condition: Condition, failure: Failure, channel: Channel, *, by_shock: bool) -> Condition:
    """A hidden failure takes the place of a repair, as it lasts longer."""
    if failure is None:
        return DETECTED if condition == WORKING else condition
    new, schedule = channel.overhauled(failure, by_shock=by_shock), channel.schedule
    if any(_outlasts(other, new, schedule) for other in condition.hidden):
        return condition
    return Condition(
        tuple(sorted([new, *(other for other in condition.hidden if not _outlasts(new, other, schedule))]))
    )


def own_moves(condition: Condition, channel: Channel) -> Iterator[tuple[Condition, float]]:
    """A channel under repair is out of use, so only a shock can fail it."""
    if condition == DETECTED:
        yield WORKING, 1 / max(channel.mttr_hours, _SHORTEST_MTTR_HOURS)
    elif condition == IN_REPAIR:
        yield WORKING, 1 / channel.mrt_hours
    else:
        for failure, rate in failure_rates(channel.failures):
            yield after_failure(condition, failure, channel, by_shock=False), rate


def after_upkeep(condition: Condition, channel: Channel, upkeep: Upkeep) -> Condition:
    if upkeep.is_replaced:
        return condition if condition in (DETECTED, _CONSTANT) else WORKING
    if not condition.hidden:
        return condition
    remaining = [
        failure
        for failure in condition.hidden
        if failure.device_life_hours not in upkeep.replaced_lives and failure.overhaul_hours not in upkeep.overhauls
    ]
    if unfound := tuple(failure for failure in remaining if failure.test > upkeep.test):
        return Condition(unfound)
    return IN_REPAIR if remaining and channel.mrt_hours else WORKING


def _outlasts(failure: Hiding, other: Hiding, schedule: Schedule) -> bool:
    """Return whether all that ends the first failure also ends the other."""
    by_overhaul = failure.overhaul_hours in (math.inf, other.overhaul_hours) or (
        other.test < OVERHAUL and schedule.has_proof_tests_every(failure.overhaul_hours)
    )
    return (
        failure.test >= other.test and failure.device_life_hours in (math.inf, other.device_life_hours) and by_overhaul
    )
