"""The conditions that one channel can be in, and how it moves between them."""

from collections.abc import Iterator
from typing import NamedTuple

from sispipe.validation.hardware.records import Channel, Failures
from sispipe.validation.hardware.schedule import NO_TEST, OVERHAUL

_SHORTEST_MTTR_HOURS = 1e-7  # a detected failure must last a moment to be able to complete a loss


class Condition(NamedTuple):
    hidden_until: int = NO_TEST  # the weakest test that finds all of the channel's hidden failures
    is_in_repair: bool = False  # after a test has found a failure
    is_detected: bool = False


WORKING = Condition()
DETECTED = Condition(is_detected=True)
IN_REPAIR = Condition(is_in_repair=True)
FAILED_FOR_GOOD = Condition(OVERHAUL)


def after_failures(condition: Condition, failures: Failures) -> Iterator[tuple[Condition, float]]:
    """Where each kind of failure leads, and at which rate. A hidden failure ends a repair, as it outlasts it."""
    yield DETECTED if condition == WORKING else condition, failures.detected_per_hour
    for test, rate in failures.undetected_by_test.items():
        yield Condition(max(test, condition.hidden_until)), rate


def own_moves(condition: Condition, channel: Channel) -> Iterator[tuple[Condition, float]]:
    """A channel under repair is out of use, so only a shock can fail it."""
    if condition == DETECTED:
        yield WORKING, 1 / max(channel.mttr_hours, _SHORTEST_MTTR_HOURS)
    elif condition == IN_REPAIR:
        yield WORKING, 1 / channel.mrt_hours
    else:
        yield from after_failures(condition, channel.failures)


def after_test(condition: Condition, channel: Channel, test: int) -> Condition:
    if not NO_TEST < condition.hidden_until <= test:
        return condition
    return IN_REPAIR if channel.mrt_hours else WORKING
