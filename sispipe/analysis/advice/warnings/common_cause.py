"""Common cause that a study leaves out."""

import math
from collections import Counter
from collections.abc import Iterator

from sispipe.domain.formatting import listed
from sispipe.domain.study import Study
from sispipe.domain.system.design import Design
from sispipe.domain.system.function import Subsystem
from sispipe.domain.target import TRIPS


def about_common_cause(study: Study, design: Design, has_parallel_stages: bool) -> Iterator[str]:
    """The published studies of the mission model leave common cause out by definition, and get no warning."""

    def is_real_hardware(name: str) -> bool:
        certified = (device.lambda_du_per_hour is not None for device in study.devices_of(design, name))
        return study.model.has_tests or any(certified)

    def has_beta(name: str) -> bool:
        return bool(study.stage(name).beta) or any(device.beta for device in study.devices_of(design, name))

    redundant = [name for name, stage in design.stages.items() if len(stage.units) > stage.vote]
    if unprotected := [name for name in redundant if not has_beta(name) and is_real_hardware(name)]:
        yield (
            f"Common cause is left out (beta = 0) of the redundant {listed(unprotected)}, so the figures are "
            "optimistic. Set architecture.beta; 0.02 to 0.1 is usual."
        )
    if has_parallel_stages and any(has_beta(name) or is_real_hardware(name) for name in design.stages):
        yield (
            "Common cause acts within a stage only: parallel stages of the network count as independent (beta = 0 "
            "between them), so the figures are optimistic. Make them a voted subsystem with a beta."
        )


def about_subsystems(study: Study, design: Design) -> Iterator[str]:
    for subsystem in study.function.voted_subsystems:
        if subsystem.is_redundant and not subsystem.beta:
            yield (
                f"Common cause is left out (beta = 0) between the stages of {subsystem.name}, so the figures are "
                f"optimistic. Set architecture.subsystems.{subsystem.name}.beta."
            )
        elif subsystem.is_redundant:
            yield from _beyond_the_shock(study, design, subsystem)


def _beyond_the_shock(study: Study, design: Design, subsystem: Subsystem) -> Iterator[str]:
    """The shock between the stages has the subsystem's own beta, and holds undetected failures only."""
    target, between = study.target, f"between the stages of {subsystem.name}"
    devices = {name: study.devices_of(design, name) for name in subsystem.stages}
    remedy = "If they are alike, make them the channels of one stage."
    with_detected = [name for name, own in devices.items() if any(device.lambda_dd_per_hour for device in own)]
    has_alarm = any(study.stage(name).on_detected == "alarm" for name in with_detected)
    if target.needs_pfh and len(with_detected) > 1 and has_alarm:
        yield (
            f"Common cause {between} leaves out detected failures, although they only raise an alarm, so the PFH may "
            f"be far too low. {remedy}"
        )
    if subsystem.vote != 1 and study.has_safe_rates and (study.model.trip_cost or target.ceiling(TRIPS) < math.inf):
        yield f"Common cause {between} leaves out safe failures, so the spurious trips are understated. {remedy}"
    with_higher_beta = Counter(
        name for own in devices.values() for name in {part.name for part in own if (part.beta or 0) > subsystem.beta}
    )
    if repeated := [name for name, stages in with_higher_beta.items() if stages > 1]:
        yield (
            f"The beta {between} is lower than the one that {listed(repeated)} states, which several of them use. "
            f"Check architecture.subsystems.{subsystem.name}.beta."
        )
