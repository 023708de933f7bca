"""The common cause between the stages of a subsystem."""

import math
from collections.abc import Callable, Iterable, Sequence
from statistics import geometric_mean

from sispipe.domain.system.design import Design
from sispipe.domain.system.function import Subsystem
from sispipe.validation.hardware.common_cause import constant_as_rate
from sispipe.validation.hardware.records import Channel, Failures, StageHardware
from sispipe.validation.hardware.schedule import Schedule

_Vote = tuple[Sequence[Channel], int]  # a stage's channels, with their whole rates, and how many must work


def common_cause_name(subsystem: Subsystem, design: Design) -> str:
    """It stands among the names of the stages, and must differ from them."""
    name = f"common cause of {subsystem.name}"
    while name in design.stages:
        name = f"({name})"
    return name


def common_cause_of(subsystem: Subsystem, stages: Sequence[_Vote]) -> StageHardware | None:
    """The shock that defeats the subsystem, as a stage of one channel. It comes on top of the stages' own rates."""
    if not (subsystem.is_redundant and subsystem.beta):
        return None
    channels = [channel for own, _ in stages for channel in own]
    per_hour, initial_hazard = _rate_and_constant(subsystem, stages)
    failures = Failures(
        undetected_per_hour=per_hour,
        initial_hazard=initial_hazard,
        partial_coverage=min(channel.failures.partial_coverage for channel in channels),  # zero without partial tests
        proof_coverage=min(channel.failures.proof_coverage for channel in channels),
    )
    shock = Channel(failures, mrt_hours=max(channel.mrt_hours for channel in channels), schedule=_schedule(channels))
    return StageHardware((shock,), shocks=(), vote=1)


def _rate_and_constant(subsystem: Subsystem, stages: Sequence[_Vote]) -> tuple[float, float]:
    """As within a stage, a constant PFD counts as a rate, and what the constants have in common stays a constant."""

    def in_common(figure_of: Callable[[Channel], float]) -> float:
        assert subsystem.vote is not None
        by_stage = [_mean_of_worst(map(figure_of, channels), vote) for channels, vote in stages]
        return subsystem.beta * _mean_of_worst(by_stage, subsystem.vote)

    initial_hazard = in_common(lambda channel: channel.failures.initial_hazard)
    if not any(channel.failures.undetected_per_hour for channels, _ in stages for channel in channels):
        return 0.0, initial_hazard
    per_hour = in_common(lambda channel: channel.failures.undetected_per_hour + constant_as_rate(channel))
    return max(per_hour - in_common(constant_as_rate), 0.0), initial_hazard


def _mean_of_worst(figures: Iterable[float], vote: int) -> float:
    """The geometric mean of the highest figures, of as many as it takes to defeat the vote."""
    worst = sorted(figures)[vote - 1 :]
    return geometric_mean(worst) if worst[0] > 0 else 0.0


def _schedule(channels: Sequence[Channel]) -> Schedule:
    """The longest intervals of any stage, as its channel 0 has them. A shock has no bypass of its own."""
    schedules = [channel.schedule for channel in channels]
    proof_hours = max(own.proof_test_hours for own in schedules)
    partial_hours = max(own.partial_test_hours for own in schedules)
    lives_hours = {own.life_hours for own in schedules}
    return Schedule(
        proof_test_hours=proof_hours,
        first_test_hours=proof_hours,
        partial_test_hours=partial_hours,
        life_hours=lives_hours.pop() if len(lives_hours) == 1 else math.inf,
    )
