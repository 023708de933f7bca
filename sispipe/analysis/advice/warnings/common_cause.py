"""Common cause that a study leaves out."""

from collections.abc import Iterator

from sispipe.domain.formatting import listed
from sispipe.domain.study import Study
from sispipe.domain.system.design import Design


def about_common_cause(study: Study, design: Design, told: set[str]) -> Iterator[str]:
    """`told` holds the stages whose missing beta already makes the result provisional."""
    if unprotected := [
        name
        for name, stage in design.stages.items()
        if len(stage.units) > stage.vote and name not in told
        if _is_real_hardware(study, design, name) and not _has_beta(study, design, name)
    ]:
        yield (
            f"Common cause is left out (beta = 0) of the redundant {listed(unprotected)}, so the figures are "
            "optimistic. Set architecture.beta; 0.02 to 0.1 is usual."
        )
    for subsystem in study.function.voted_subsystems:
        has_beta = subsystem.beta or any(device.beta for device in study.devices_of(design, *subsystem.stages))
        is_told = not subsystem.has_stated_beta and told.issuperset(subsystem.stages)
        if subsystem.is_redundant and not has_beta and not is_told:
            yield (
                f"Common cause is left out (beta = 0) between the stages of {subsystem.name}, so the figures are "
                f"optimistic. Set architecture.subsystems.{subsystem.name}.beta."
            )


def about_parallel_stages(study: Study, design: Design, has_parallel_stages: bool) -> Iterator[str]:
    if has_parallel_stages and any(
        _has_beta(study, design, name) or _is_real_hardware(study, design, name) for name in design.stages
    ):
        yield (
            "Common cause acts within a stage only: parallel stages of the network count as independent (beta = 0 "
            "between them), so the figures are optimistic. Make them a voted subsystem with a beta."
        )


def _is_real_hardware(study: Study, design: Design, stage: str) -> bool:
    """The published studies of the mission model leave common cause out by definition, and get no warning."""
    certified = (device.lambda_du_per_hour is not None for device in study.devices_of(design, stage))
    return study.model.has_tests or any(certified)


def _has_beta(study: Study, design: Design, stage: str) -> bool:
    return bool(study.stage(stage).beta) or any(device.beta for device in study.devices_of(design, stage))
