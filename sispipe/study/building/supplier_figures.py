"""From a supplier's PFDavg or PFH, and a plant's experience, to the undetected rate that the models work with."""

import math
from dataclasses import replace

from sispipe.domain.study import Study
from sispipe.domain.system.component import Component
from sispipe.domain.system.stage import Stage
from sispipe.study.building.experience import with_experience

_BISECTIONS = 60


def with_supplier_rates(study: Study) -> Study:
    """A PFDavg is the mean of a sawtooth, so it can be neither squared nor kept at a longer interval."""
    converted: dict[tuple[float, ...], tuple[Component, ...]] = {}  # so that like stages keep sharing their components
    components = {}
    for stage in (stage for stage in study.stages if stage.same_as is None):
        hours = min(stage.proof_test_hours, default=study.model.mission_hours)
        key = (hours, *map(id, stage.components))
        converted[key] = converted.get(key) or _converted(stage, hours, study.model.confidence)
        components[stage.name] = converted[key]
    stages = (replace(stage, components=components[stage.same_as or stage.name]) for stage in study.stages)
    return replace(study, stages=tuple(stages))


def _converted(stage: Stage, shortest_hours: float, confidence: float) -> tuple[Component, ...]:
    devices = {id(device): device for device in stage.devices}
    rated = {key: with_experience(_with_rate(device, shortest_hours), confidence) for key, device in devices.items()}
    if all(rated[key] is device for key, device in devices.items()):
        return stage.components
    return tuple(
        replace(component, parts=tuple(rated[id(part)] for part in component.parts))
        if component.parts
        else rated[id(component)]
        for component in stage.components
    )


def _with_rate(component: Component, shortest_interval_hours: float) -> Component:
    if component.has_rate or component.pfd is not None:
        return component
    if component.pfd_avg is not None:
        interval_hours = component.pfd_avg_interval_hours or shortest_interval_hours
        return replace(
            component,
            lambda_du_per_hour=_failures_per_interval(component.pfd_avg) / interval_hours,
            rate_source="pfd_avg",
            pfd_avg_interval_hours=interval_hours,
            has_stated_interval=component.pfd_avg_interval_hours is not None,
        )
    return component if component.pfh_per_hour is None else component.rated_by_pfh()


def _failures_per_interval(pfd_avg: float) -> float:
    """Return the x at which 1 - (1 - exp(-x)) / x is the average. Of the two ends of the bracket it is the safe one."""
    low, high = 2 * pfd_avg, 2 * pfd_avg / (1 - pfd_avg)
    for _ in range(_BISECTIONS if pfd_avg else 0):
        middle = (low + high) / 2
        low, high = (middle, high) if _mean_of_sawtooth(middle) < pfd_avg else (low, middle)
    return high


def _mean_of_sawtooth(failures: float) -> float:
    if failures > 1:
        return 1 + math.expm1(-failures) / failures
    # The closed form cancels for a small argument, and its series does not.
    return -math.fsum((-failures) ** power / math.factorial(power + 1) for power in range(1, 20))
