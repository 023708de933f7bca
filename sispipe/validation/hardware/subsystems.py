"""The common cause between the stages of a subsystem."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from statistics import geometric_mean

from sispipe.domain.study import Model, Study
from sispipe.domain.system.design import Design
from sispipe.domain.system.function import Subsystem
from sispipe.validation.hardware.common_cause import betas_of, shocks_of
from sispipe.validation.hardware.records import Channel, Failures, Shock, StageHardware
from sispipe.validation.hardware.schedule import Schedule


def common_cause_name(subsystem: Subsystem, design: Design) -> str:
    """Return a name for the common cause. It stands among the names of the stages, and must differ from them."""
    name = f"common cause of {subsystem.name}"
    while name in design.stages:
        name = f"({name})"
    return name


def common_cause_of(
    study: Study, design: Design, subsystem: Subsystem, channels: Mapping[str, Sequence[Channel]]
) -> StageHardware | None:
    """Return the shocks between the stages as a stage, in which each of them is a channel that never fails by itself.

    `channels` holds each stage's, with their whole rates. The shocks come on top of those.
    """
    if subsystem.vote is None or not subsystem.is_redundant:
        return None
    stages = [study.stage(name) for name in subsystem.stages]
    devices = study.devices_of(design, *subsystem.stages)
    as_channels = [_as_one_channel(channels[name], design.stages[name].vote, study.model) for name in subsystem.stages]

    def sturdier_first(place: int) -> tuple[float, ...]:
        """Among stages that are otherwise alike, this decides which of them a shock strikes."""
        stage, schedule = design.stages[subsystem.stages[place]], as_channels[place].schedule
        return stage.vote - len(stage.units), len(stage.units), schedule.proof_test_hours, schedule.partial_test_hours

    order = sorted(range(len(stages)), key=sturdier_first)
    betas = betas_of(subsystem.beta, devices, stages, (subsystem.vote, len(stages)))
    is_uneven, shocks = len({channel.schedule.proof_test_hours for channel in as_channels}) > 1, []
    for shock in shocks_of([as_channels[place] for place in order], *betas):
        strikes_all = (
            is_uneven and shock.failures.undetected_per_hour and len(shock.places) > len(stages) - subsystem.vote
        )
        shocks.append(Shock(shock.failures, frozenset(order if strikes_all else (order[at] for at in shock.places))))
    sound = tuple(replace(channel, failures=Failures()) for channel in as_channels)
    has_alarm = any(stage.on_detected == "alarm" for stage in stages)
    return StageHardware(sound, tuple(shocks), subsystem.vote, has_alarm) if shocks else None


def _as_one_channel(channels: Sequence[Channel], vote: int, model: Model) -> Channel:
    """Return the stage as one channel, with its lowest coverage, its longest repair and the tests of its channel 0."""

    def as_one(figure_of: Callable[[Failures], float]) -> float:
        figures = sorted(figure_of(channel.failures) for channel in channels)
        if vote == len(channels):
            return math.fsum(figures)
        return geometric_mean(figures[vote - 1 :]) if figures[vote - 1] > 0 else 0.0

    # As within a stage, a constant PFD counts as a rate, and what the constants have in common stays a constant.
    schedules = [channel.schedule for channel in channels]
    half_interval_hours, constant = schedules[0].proof_test_hours / 2, as_one(lambda own: own.initial_hazard)
    hidden = as_one(lambda own: own.undetected_per_hour + own.initial_hazard / half_interval_hours)
    has_rates = any(channel.failures.undetected_per_hour for channel in channels)
    failures = Failures(
        undetected_per_hour=max(hidden - constant / half_interval_hours, 0.0) if has_rates else 0.0,
        detected_per_hour=as_one(lambda own: own.detected_per_hour),
        initial_hazard=constant,
        partial_coverage=min(channel.failures.partial_coverage for channel in channels),
        proof_coverage=min(channel.failures.proof_coverage for channel in channels),
    )
    mttr_hours, mrt_hours = max(one.mttr_hours for one in channels), max(one.mrt_hours for one in channels)
    return Channel(failures, mttr_hours, mrt_hours, _schedule(schedules, model))


def _schedule(schedules: Sequence[Schedule], model: Model) -> Schedule:
    """A shock has no bypass of its own, and a replacement ends it only if it takes every device of the stage."""
    proof_hours, lives_hours = schedules[0].proof_test_hours, {one.life_hours for one in schedules}
    schedule = Schedule(proof_hours, proof_hours, schedules[0].partial_test_hours)
    if len(lives_hours) == 1 and math.inf not in lives_hours:
        return replace(schedule, life_hours=lives_hours.pop())
    longest_hours = max(proof_hours, *(min(one.life_hours, one.shock_overhaul_hours) for one in schedules))
    return replace(schedule, shock_overhaul_hours=longest_hours) if model.is_long_run else schedule
